"""The MILP, CP-SAT, and what they share."""
