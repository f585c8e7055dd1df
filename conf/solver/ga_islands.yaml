name: ga_islands
population_size: 9
diversification_threshold: 802  # generations without gain before it starts anew
dispatched: 0.7  # the share of a first population that a priority rule builds
crossover_rate: 0.042
mutation_rate: 0.92
tournament_size: 3
interval: 85  # generations between migrations
islands: 4  # each has population_size members, and at most one thread
migrants: 1  # at most half an island
