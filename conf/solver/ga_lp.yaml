name: ga_lp
population_size: 148
diversification_threshold: 677  # generations without gain before it starts anew
dispatched: 0.7  # the share of a first population that a priority rule builds
crossover_rate: 0.54
mutation_rate: 0.71
tournament_size: 4
interval: 140  # generations between linear programs
assisted: 1  # the best members that the linear program resizes
lp: true  # false leaves the linear program out
backend: highs  # or gurobi, or auto

# Its parts. A slot takes a built-in name, FILE.function, or a list of those.
initialisation: dispatch
selection: tournament
crossover: [job_level, blend]
mutation: small_change
improvement: lp
replacement: elitist
improvement_rate: 0.0  # of the children; the best members are improved after each interval
combine: one
operators: {}  # any operator's settings, under its name
