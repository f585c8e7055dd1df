name: ga_lp
population_size: 30
diversification_threshold: 200  # generations without gain before it starts anew
dispatched: 0.5  # the share of a first population that a priority rule builds
crossover_rate: 0.5
mutation_rate: 0.9
tournament_size: 4
interval: 100  # generations between linear programs
assisted: 1  # the best members that the linear program resizes
lp: true  # false leaves the linear program out
backend: highs  # or gurobi, or auto
