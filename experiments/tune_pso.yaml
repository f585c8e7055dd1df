description: The study behind the defaults of `pso`. It sees only the development half, as those of its rivals do.
base: protocols/literature.yaml
solver: pso
space:
  population_size: {low: 4, high: 200, log: true}
  diversification_threshold: {low: 20, high: 1000, log: true}
  dispatched: {low: 0.0, high: 1.0}
  inertia: {low: 0.0, high: 1.0}
  cognitive: {low: 0.1, high: 2.5}
  social: {low: 0.1, high: 2.5}
  mutation_rate: {low: 0.0, high: 1.0}
