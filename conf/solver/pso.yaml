name: pso
population_size: 30
diversification_threshold: 200  # generations without gain before it starts anew
dispatched: 0.5  # the share of a first population that a priority rule builds
inertia: 0.5
cognitive: 1.5  # the pull to a particle's own best
social: 1.5  # the pull to the swarm's best
mutation_rate: 0.8
