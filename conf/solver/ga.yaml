defaults:
  - search: default

name: ga
population_size: 6
crossover_rate: 0.6
mutation_rate: 0.2
diversification_threshold: 5  # generations without gain before the worse half is replaced
