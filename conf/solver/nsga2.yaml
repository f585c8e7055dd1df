name: nsga2
population_size: 48
crossover_rate: 0.9
mutation_rate: 0.9
genes: 3  # about how many keys, places and machines a mutation changes
