name: spea2
population_size: 48
crossover_rate: 0.9
mutation_rate: 0.9
genes: 3  # about how many keys, places and machines a mutation changes
diversification_threshold: 1000000000  # generations without gain before the worse half is replaced

# Its parts. A slot takes a built-in name, FILE.function, or a list of those.
initialisation: random
selection: by_place
crossover: [[spc1, spc2], [job_level, pmx, ox], uniform]
mutation: [sstm, msi, machine]
improvement: null
replacement: strength
improvement_rate: 0.05
combine: all  # they apply in turn, and one is drawn of each inner list
operators: {}  # any operator's settings, under its name
