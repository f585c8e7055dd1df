"""A lower bound on the makespan that counts what the ends of windows waste on the busiest machines."""
