"""One run, its process and its folder; sweeps and launchers."""
