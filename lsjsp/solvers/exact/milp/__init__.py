"""The mixed-integer model, written once, and the two solvers that take it."""
