name: pso
population_size: 152
diversification_threshold: 40  # generations without gain before it starts anew
dispatched: 0.97  # the share of a first population that a priority rule builds
inertia: 0.2
cognitive: 0.45  # the pull to a particle's own best
social: 2.4  # the pull to the swarm's best
mutation_rate: 0.61
