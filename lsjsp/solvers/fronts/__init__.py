"""Trade-offs between measures: a run and a trace that keep a front, and the baselines of the literature."""
