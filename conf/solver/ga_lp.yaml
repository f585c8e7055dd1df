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

# Its parts. A slot takes a built-in name, FILE.function, or a list of those.
initialisation: dispatch
selection: tournament
crossover: any_crossover
mutation: small_change
improvement: lp
replacement: elitist
improvement_rate: 0.0  # of the children; the best members are improved after each interval
combine: one
operators: {}  # any operator's settings, under its name
