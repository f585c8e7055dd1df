"""What is particular to `solver=ga`: its operators, and its list of phases in phases.py."""
