"""The annealing's random changes to a draft, a file for each kind. `proposal.py` chooses among them."""
