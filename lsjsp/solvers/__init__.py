"""The Solver protocol and the built-in solvers. None knows Hydra, MLflow or stored references."""
