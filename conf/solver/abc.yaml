name: abc
population_size: 10  # sources
diversification_threshold: 200  # cycles without gain before a scout replaces a source
dispatched: 0.5  # the share of a first population that a priority rule builds
crossover_rate: 0.2
tournament_size: 4
onlookers: 50  # bees in a cycle
