"""The lower bounds that every run has, and the proofs that a problem has no schedule.

All count in whole ticks, and none needs a search. `routes` finds the least time before and after each step, and
`steps` the least work at it. `makespan`, `dates` and `objective` build their bounds on those. `infeasibility` explains
why no schedule exists.
"""
