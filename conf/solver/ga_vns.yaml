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

# Its parts. A slot takes a built-in name, FILE.function, or a list of those.
initialisation: dispatch
selection: tournament
crossover: any_crossover
mutation: small_change
improvement: vns
replacement: elitist
improvement_rate: 0.0  # of the children; the best member is improved after each interval
combine: one
operators: {}  # any operator's settings, under its name
