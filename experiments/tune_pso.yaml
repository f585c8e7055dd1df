description: The study behind the defaults of `pso`. It sees only the development half, as those of its rivals do.
solver: pso
space:
  population_size: {low: 4, high: 200, log: true}
  diversification_threshold: {low: 20, high: 1000, log: true}
  dispatched: {low: 0.0, high: 1.0}
  inertia: {low: 0.0, high: 1.0}
  cognitive: {low: 0.1, high: 2.5}
  social: {low: 0.1, high: 2.5}
  mutation_rate: {low: 0.0, high: 1.0}
train:
  - instance=balanced instance.number=9 variant=basic
  - instance=balanced instance.number=3 variant=shifts
  - instance=balanced instance.number=17 variant=seqdep
  - instance=balanced instance.number=11 variant=shifts_seqdep
  - instance=balanced instance.number=13 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=1 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=5 instance.family=variable variant.lots=variable
  - instance=balanced instance.number=9 instance.family=reconfigurable objective=tardiness
test:
  - instance=balanced instance.number=5 variant=basic
  - instance=balanced instance.number=13 variant=shifts
  - instance=balanced instance.number=15 variant=seqdep
  - instance=balanced instance.number=19 variant=shifts_seqdep
  - instance=balanced instance.number=7 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=21 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=11 instance.family=variable variant.lots=variable
  - instance=balanced instance.number=3 instance.family=reconfigurable objective=tardiness
seconds: 1
proof_seconds: 0
seeds: 1
test_seeds: 1
trials: 24
ablation: false
