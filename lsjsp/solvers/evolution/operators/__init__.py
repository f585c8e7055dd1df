"""The general operators, with a file for each slot. An operator's settings are its arguments that have a default."""
