"""This package turns overrides, suites and the user's code into the specs of runs."""
