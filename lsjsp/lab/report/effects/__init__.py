"""What the swept factors of the problem, and the swept settings of a solver, do to the objective."""
