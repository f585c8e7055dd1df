name: alternating
effort: 324  # evaluations of one ordering, for each operation
patience: 1  # rounds without gain before it starts anew
heat: 0.47  # of annealing at first, in mean lengths of an operation
lp: true  # false leaves the linear program out
backend: highs  # or gurobi, or auto
