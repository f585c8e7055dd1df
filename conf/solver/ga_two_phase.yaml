name: ga_two_phase
population_size: 30
diversification_threshold: 200  # generations without gain before it starts anew
dispatched: 0.5  # the share of a first population that a priority rule builds
crossover_rate: 0.5
mutation_rate: 0.9
tournament_size: 4
interval: 20  # generations of the GA for the schedule, in its turn
lot_interval: 10  # generations of the GA for the lots, in its turn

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
