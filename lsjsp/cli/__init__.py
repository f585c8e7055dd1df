"""This package is the command line: a module for each command or pair of commands, and what they print."""
