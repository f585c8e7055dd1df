"""What researchers build their own searches on: a solution to change, and an environment to learn in."""
