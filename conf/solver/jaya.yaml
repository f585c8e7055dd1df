name: jaya
population_size: 20
diversification_threshold: 200  # generations without gain before it starts anew
dispatched: 0.5  # the share of a first population that a priority rule builds
job_share: 0.3  # of the jobs that one move changes
mutation_rate: 0.8
