"""Capacity prices: a bound on tardiness and flow time, from jobs that compete for the same hours."""
