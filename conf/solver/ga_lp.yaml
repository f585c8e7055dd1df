name: ga_lp
population_size: 63
diversification_threshold: 383  # generations without gain before it starts anew
dispatched: 0.9  # the share of a first population that a priority rule builds
crossover_rate: 0.032
mutation_rate: 0.54
tournament_size: 6
interval: 114  # generations between linear programs
assisted: 1  # the best members that the linear program resizes
lp: true  # false leaves the linear program out
backend: highs  # or gurobi, or auto
