name: jaya
population_size: 163
diversification_threshold: 35  # generations without gain before it starts anew
dispatched: 0.96  # the share of a first population that a priority rule builds
job_share: 0.033  # of the jobs that one move changes
mutation_rate: 0.35
