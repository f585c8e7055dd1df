description: The thesis's GA, with the 150 × 150 evaluations that the thesis gave it.
solver: ga_thesis
space:
  crossover_rate: {low: 0.0, high: 1.0}
  mutation_rate: {low: 0.0, high: 1.0}
  population_size: {low: 10, high: 1000, log: true}
  diversification_threshold: {low: 1, high: 100, log: true}
train:
  - instance=small variant=basic,shifts,seqdep,shifts_seqdep
  - instance=small instance.demand=100 instance.max_lots=5 variant=shifts,shifts_seqdep
  - instance=random instance.jobs=3 instance.machines=4 instance.seed=1,2,3 variant=basic,shifts,seqdep,shifts_seqdep
test:
  - instance=random instance.jobs=3 instance.machines=4 instance.seed=range(101,107) variant=basic,shifts,seqdep,shifts_seqdep
  - instance=random instance.jobs=3 instance.machines=4 instance.seed=range(107,117) variant=basic,shifts
evaluations: 22500
seeds: 2
test_seeds: 5
trials: 40
proof_seconds: 20
