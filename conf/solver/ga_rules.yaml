name: ga_rules
population_size: 180
diversification_threshold: 81  # generations without gain before it starts anew
crossover_rate: 0.98
mutation_rate: 0.37
tournament_size: 3
reach: 2.4  # how much later a rule's favourite may start, in mean lengths of an operation

# Its parts. A slot takes a built-in name, FILE.function, or a list of those.
initialisation: random
selection: tournament
crossover: uniform
mutation: reset
improvement: null
replacement: elitist
improvement_rate: 0.05
combine: one
operators: {}  # any operator's settings, under its name
