"""Lower bounds that take a search of their own: on the makespan under windows, and on tardiness and flow time."""
