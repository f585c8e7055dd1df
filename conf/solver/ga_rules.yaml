name: ga_rules
population_size: 30
diversification_threshold: 50  # generations without gain before it starts anew
crossover_rate: 0.8
mutation_rate: 0.8
tournament_size: 3
reach: 1.0  # how much later a rule's favourite may start, in mean lengths of an operation
