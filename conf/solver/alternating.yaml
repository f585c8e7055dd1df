name: alternating
effort: 300  # evaluations of one ordering, for each operation
patience: 3  # rounds without gain before it starts anew
heat: 0.1  # of annealing at first, in mean lengths of an operation
lp: true  # false leaves the linear program out
backend: highs  # or gurobi, or auto
