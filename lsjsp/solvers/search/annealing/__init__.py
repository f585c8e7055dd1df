"""Simulated annealing, for every rule and objective. `search.py` has the class, and `loop.py` the kernel."""
