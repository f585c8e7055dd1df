description: A short study of the thesis's GA, to try the machinery. Well under a minute.
solver: ga_thesis
space:
  crossover_rate: {low: 0.0, high: 1.0}
  mutation_rate: {low: 0.0, high: 1.0}
  population_size: {low: 10, high: 300, log: true}
  diversification_threshold: {low: 1, high: 50, log: true}
train:
  - instance=small variant=basic,shifts,seqdep,shifts_seqdep
  - instance=small instance.max_lots=2 variant=basic,shifts_seqdep
test:
  - instance=random instance.jobs=3 instance.machines=3 instance.seed=11 variant=basic,shifts,seqdep,shifts_seqdep
  - instance=random instance.jobs=3 instance.machines=3 instance.seed=12,13,14 variant=basic
  - instance=random instance.jobs=3 instance.machines=3 instance.seed=15,16,17 variant=shifts
evaluations: 2000
seeds: 2
test_seeds: 3
trials: 14
proof_seconds: 5
