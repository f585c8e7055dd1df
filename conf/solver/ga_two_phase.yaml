name: ga_two_phase
population_size: 127
diversification_threshold: 42  # generations without gain before it starts anew
dispatched: 0.87  # the share of a first population that a priority rule builds
crossover_rate: 0.033
mutation_rate: 0.88
tournament_size: 11
interval: 80  # generations of the GA for the schedule, in its turn
lot_interval: 11  # generations of the GA for the lots, in its turn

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
