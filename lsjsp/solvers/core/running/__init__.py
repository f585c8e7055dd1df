"""What every solver runs in: the clock, the trace, the best schedule or front, and what an earlier plan is worth."""
