name: cpsat
start: dispatch  # ga, dispatch or none
