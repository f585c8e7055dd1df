"""The exact solvers, a MILP and CP-SAT, and what they share. docs/reference/exact.md states their models."""
