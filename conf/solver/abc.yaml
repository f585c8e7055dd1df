name: abc
population_size: 10  # sources
diversification_threshold: 32  # cycles without gain before a scout replaces a source
dispatched: 0.89  # the share of a first population that a priority rule builds
crossover_rate: 0.5
tournament_size: 16
onlookers: 222  # bees in a cycle
