name: ga_islands
population_size: 81
diversification_threshold: 36  # generations without gain before it starts anew
dispatched: 0.25  # the share of a first population that a priority rule builds
crossover_rate: 0.92
mutation_rate: 0.52
tournament_size: 5
interval: 12  # generations between migrations
islands: 5  # each has population_size members
migrants: 2  # at most half an island

# Its parts. A slot takes a built-in name, FILE.function, or a list of those.
initialisation: dispatch
selection: tournament
crossover: any_crossover
mutation: [insertion, swap, sstm, machine]
improvement: null
replacement: elitist
improvement_rate: 0.05
combine: one
operators: {}  # any operator's settings, under its name
