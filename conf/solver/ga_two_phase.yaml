name: ga_two_phase
population_size: 127
diversification_threshold: 42  # generations without gain before it starts anew
dispatched: 0.87  # the share of a first population that a priority rule builds
crossover_rate: 0.033
mutation_rate: 0.88
tournament_size: 11
interval: 80  # generations of the GA for the schedule, in its turn
lot_interval: 11  # generations of the GA for the lots, in its turn
