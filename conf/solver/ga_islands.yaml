name: ga_islands
population_size: 30
diversification_threshold: 200  # generations without gain before it starts anew
dispatched: 0.5  # the share of a first population that a priority rule builds
crossover_rate: 0.5
mutation_rate: 0.9
tournament_size: 4
interval: 20  # generations between migrations
islands: 4  # each has population_size members, and at most one thread
migrants: 1  # at most half an island
