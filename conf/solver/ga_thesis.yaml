name: ga_thesis
population_size: 150
generations: null  # until the budget is spent, or 150 without a budget
crossover_rate: 0.8
mutation_rate: 0.2
tournament_size: 3
diversification_threshold: 10  # generations without gain before the worse half is replaced
diversification_step: 10  # by which the threshold then grows
spc1: true  # a crossover applies these two to the keys ...
spc2: true
pmx: true  # ... and these three to the sequence
ox: true
job_level: true
sstm: true  # a mutation uses both of these
msi: true
gene_rate: 0.2  # the chance that a mutation touches a gene
key_step: 0.5  # the most that SStM moves a key
