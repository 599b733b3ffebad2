"""A module for each `pam` command, whose `run(arguments, console)` returns the exit status."""
