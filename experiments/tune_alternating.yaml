description: The study behind the defaults of `alternating`. It sees only the development half, as those of its rivals do.
base: protocols/literature.yaml
solver: alternating
space:
  effort: {low: 10, high: 5000, log: true}
  patience: {low: 1, high: 30, log: true}
  heat: {low: 0.01, high: 0.5, log: true}
