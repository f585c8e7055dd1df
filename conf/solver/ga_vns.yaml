name: ga_vns
population_size: 30
diversification_threshold: 200  # generations without gain before it starts anew
dispatched: 0.5  # the share of a first population that a priority rule builds
crossover_rate: 0.5
mutation_rate: 0.9
tournament_size: 4
interval: 20  # generations between neighbourhood searches
samples: 30  # neighbours that are tried at a time
milp_share: 0.2  # of a budget of seconds, at the most; 0 leaves the MILPs out
backend: highs  # or gurobi, or auto
