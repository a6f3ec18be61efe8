"""The command line: flags into an experiment, errors into messages and exit codes."""
