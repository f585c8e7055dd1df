"""The Solver protocol and the built-in solvers. None uses Hydra, MLflow or stored references."""
