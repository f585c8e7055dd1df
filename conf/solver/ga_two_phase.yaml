name: ga_two_phase
population_size: 80
diversification_threshold: 68  # generations without gain before it starts anew
dispatched: 0.92  # the share of a first population that a priority rule builds
crossover_rate: 0.19
mutation_rate: 0.92
tournament_size: 10
interval: 81  # generations of the GA for the schedule, in its turn
lot_interval: 7  # generations of the GA for the lots, in its turn

# Its parts. A slot takes a built-in name, FILE.function, or a list of those.
initialisation: dispatch
selection: tournament
crossover: any_crossover
mutation: [insertion, swap, sstm, machine]
improvement: null
replacement: elitist
improvement_rate: 0.05
combine: one
operators: {}  # any operator's settings, under its name
