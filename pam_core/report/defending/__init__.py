"""The defence of a plan in words and tables, for the page, the report and the command line alike."""
