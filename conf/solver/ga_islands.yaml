name: ga_islands
population_size: 9
diversification_threshold: 802  # generations without gain before it starts anew
dispatched: 0.7  # the share of a first population that a priority rule builds
crossover_rate: 0.042
mutation_rate: 0.92
tournament_size: 3
interval: 85  # generations between migrations
islands: 4  # each has population_size members
migrants: 1  # at most half an island

# Its parts. A slot takes a built-in name, FILE.function, or a list of those.
initialisation: dispatch
selection: tournament
crossover: any_crossover
mutation: small_change
improvement: null
replacement: elitist
improvement_rate: 0.05
combine: one
operators: {}  # any operator's settings, under its name
