name: ga_vns
population_size: 80
diversification_threshold: 47  # generations without gain before it starts anew
dispatched: 0.94  # the share of a first population that a priority rule builds
crossover_rate: 0.32
mutation_rate: 0.99
tournament_size: 10
interval: 127  # generations between neighbourhood searches
samples: 141  # neighbours that are tried at a time
milp_share: 0.15  # of a budget of seconds, at the most; 0 leaves the MILPs out
backend: highs  # or gurobi, or auto
