name: ga_thesis
population_size: 150
generations: null  # until the budget is spent, or 150 without a budget
crossover_rate: 0.8
mutation_rate: 0.2
tournament_size: 3
diversification_threshold: 10  # generations without gain before the worse half is replaced
diversification_step: 10  # by which the threshold then grows
spc1: true  # each of these seven switches the operator of its name
spc2: true
pmx: true
ox: true
job_level: true
sstm: true
msi: true
gene_rate: 0.2  # the chance that a mutation touches a gene
key_step: 0.5  # the most that SStM moves a key

# Its parts. A slot takes a built-in name, FILE.function, or a list of those.
initialisation: random
selection: tournament
crossover: [spc1, spc2, pmx, ox, job_level]
mutation: [sstm, msi]
improvement: null
replacement: generational
improvement_rate: 0.05
combine: all  # they apply in turn
operators: {}  # any operator's settings, under its name
