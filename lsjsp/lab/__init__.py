"""Experiments: one run, references, tracking, sweeps, suites, reports and tuning."""
