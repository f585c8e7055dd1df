defaults:
  - search: default

name: ga
population_size: 6
crossover_rate: 0.6
mutation_rate: 0.2
diversification_threshold: 5  # generations without gain before the worse half is replaced

# Its parts. A slot takes a built-in name, FILE.function, or a list of those.
initialisation: restart
selection: aimed
crossover: by_times
mutation: resplit
improvement: local_search
replacement: spaced
improvement_rate: 1.0
combine: one
operators: {}  # any operator's settings, under its name
