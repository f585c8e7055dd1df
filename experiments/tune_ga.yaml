description: >-
  The genetic settings of `ga`, against the planted optima of about 100 and 400 operations.
  It has no gap on smaller shops.
solver: ga
space:
  crossover_rate: {low: 0.0, high: 1.0}
  mutation_rate: {low: 0.0, high: 1.0}
  population_size: {low: 2, high: 20, log: true}
  diversification_threshold: {low: 1, high: 20, log: true}
train:
  - instance=planted instance.number=1,5,9,13,17,21 variant=shifts_seqdep
  - instance=planted instance.number=3,7,11,15,19,23 variant=seqdep
  - instance=planted instance.number=15,23 variant=basic,shifts
test:
  - instance=planted instance.number=range(2,25,2) variant=basic,shifts,seqdep,shifts_seqdep
seconds: 1
seeds: 1
test_seeds: 1
trials: 24
