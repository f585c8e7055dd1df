description: How soon `ga` reaches the proven optima of tiny shops.
solver: ga
score: primal_integral
space:
  crossover_rate: {low: 0.0, high: 1.0}
  mutation_rate: {low: 0.0, high: 1.0}
  population_size: {low: 2, high: 30, log: true}
  diversification_threshold: {low: 1, high: 20, log: true}
train:
  - instance=small variant=basic,shifts,seqdep,shifts_seqdep
  - instance=small instance.demand=100 instance.max_lots=5 variant=shifts,shifts_seqdep
  - instance=random instance.jobs=3 instance.machines=4 instance.seed=1,2 variant=basic,shifts,seqdep,shifts_seqdep
test:
  - instance=random instance.jobs=3 instance.machines=4 instance.seed=range(101,105) variant=basic,shifts,seqdep,shifts_seqdep
  - instance=random instance.jobs=3 instance.machines=4 instance.seed=range(105,111) variant=basic,shifts
evaluations: 2000000
seeds: 2
test_seeds: 3
trials: 24
proof_seconds: 20
