description: The study behind the defaults of `ga_vns`. It sees only the development half, as those of its rivals do.
base: protocols/literature.yaml
solver: ga_vns
space:
  population_size: {low: 4, high: 200, log: true}
  diversification_threshold: {low: 20, high: 1000, log: true}
  dispatched: {low: 0.0, high: 1.0}
  crossover_rate: {low: 0.0, high: 1.0}
  mutation_rate: {low: 0.3, high: 1.0}
  tournament_size: {low: 2, high: 20, log: true}
  interval: {low: 5, high: 200, log: true}
  samples: {low: 10, high: 200, log: true}
  milp_share: {low: 0.02, high: 0.5}
  # We do not know its authors' operators, so it may choose among those of the textbooks.
  crossover: {choices: [any_crossover, [jox, uniform], [job_level, blend]]}
  mutation: {choices: [small_change, [near_insertion, creep, machine], [insertion, swap, sstm, machine]]}
  replacement: {choices: [elitist, steady_state]}
  # Its neighbourhood search may also take turns with one that moves critical operations.
  improvement: {choices: [vns, [vns, annealing]]}
  annealing_evaluations: {low: 2000, high: 200000, log: true}
first_trials:
  - {replacement: steady_state}
  - {crossover: [job_level, blend], crossover_rate: 0.5}
  - {improvement: vns}
