"""Energetic reasoning: a bound on the makespan, from lots that crowd the middle of the plan."""
