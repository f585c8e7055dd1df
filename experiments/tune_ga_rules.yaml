description: The study behind the defaults of `ga_rules`. It sees only the development half, as those of its rivals do.
base: protocols/literature.yaml
solver: ga_rules
space:
  population_size: {low: 4, high: 200, log: true}
  diversification_threshold: {low: 20, high: 1000, log: true}
  crossover_rate: {low: 0.0, high: 1.0}
  mutation_rate: {low: 0.3, high: 1.0}
  tournament_size: {low: 2, high: 10, log: true}
  reach: {low: 0.1, high: 10.0, log: true}
  replacement: {choices: [elitist, steady_state]}
first_trials:
  - {replacement: steady_state}
