"""This package makes runs: one in this process, or a sweep through a launcher, with their processes and folders."""
