"""A module for each `pam` command, with its SUMMARY, `add_flags(command)` and `run(arguments, console)`."""
