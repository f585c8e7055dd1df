description: The study behind the defaults of `jaya`. It sees only the development half, as those of its rivals do.
base: protocols/literature.yaml
solver: jaya
space:
  population_size: {low: 4, high: 200, log: true}
  diversification_threshold: {low: 20, high: 1000, log: true}
  dispatched: {low: 0.0, high: 1.0}
  job_share: {low: 0.02, high: 1.0, log: true}
  mutation_rate: {low: 0.0, high: 1.0}
