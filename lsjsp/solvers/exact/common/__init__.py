"""The variables, constraints and objective that the MILP and CP-SAT share. `formulation.py` puts them together."""
