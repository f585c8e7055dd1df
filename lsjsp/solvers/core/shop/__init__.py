"""A problem as flat arrays that kernels can read."""
