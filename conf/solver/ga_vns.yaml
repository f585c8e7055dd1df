name: ga_vns
population_size: 7
diversification_threshold: 60  # generations without gain before it starts anew
dispatched: 0.22  # the share of a first population that a priority rule builds
crossover_rate: 0.68
mutation_rate: 0.81
tournament_size: 17
interval: 82  # generations between neighbourhood searches
samples: 186  # neighbours that are tried at a time
annealing_evaluations: 190000  # for each turn of annealing
milp_share: 0.025  # of a budget of seconds, at the most; 0 leaves the MILPs out
backend: highs  # or gurobi, or auto

# Its parts. A slot takes a built-in name, FILE.function, or a list of those.
initialisation: dispatch
selection: tournament
crossover: any_crossover
mutation: small_change
improvement: [vns, annealing]
replacement: elitist
improvement_rate: 0.0  # of the children; the best member is improved after each interval
combine: one
operators: {}  # any operator's settings, under its name
