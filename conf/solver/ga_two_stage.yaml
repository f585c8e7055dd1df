name: ga_two_stage
population_size: 156
diversification_threshold: 90  # generations without gain before it starts anew
dispatched: 0.71  # the share of a first population that a priority rule builds
crossover_rate: 0.47
mutation_rate: 0.86
tournament_size: 11
interval: 20  # generations between two looks at the stage
greedy_share: 0.57  # of the budget

# Its parts. A slot takes a built-in name, FILE.function, or a list of those.
initialisation: dispatch
selection: tournament
crossover: any_crossover
mutation: small_change
improvement: null
replacement: elitist
improvement_rate: 0.05
combine: one
operators: {}  # any operator's settings, under its name
