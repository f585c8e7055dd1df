name: ga_two_stage
population_size: 30
diversification_threshold: 200  # generations without gain before it starts anew
dispatched: 0.5  # the share of a first population that a priority rule builds
crossover_rate: 0.5
mutation_rate: 0.9
tournament_size: 4
interval: 20  # generations between two looks at the stage
greedy_share: 0.5  # of the budget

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
