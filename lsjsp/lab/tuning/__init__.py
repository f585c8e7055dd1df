"""Tuning a solver's settings with Optuna."""
