name: milp
backend: auto  # gurobi, highs, or auto: Gurobi where its licence allows
start: dispatch  # ga, dispatch or none
export: null  # an .lp or .mps file to write the model to
