"""The commands, in a folder for each panel of `qis --help`."""
