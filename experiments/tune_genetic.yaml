description: The GA with slots, against proven and planted optima.
solver: genetic
space:
  crossover_rate: {low: 0.0, high: 1.0}
  mutation_rate: {low: 0.0, high: 1.0}
  population_size: {low: 10, high: 1000, log: true}
  diversification_threshold: {low: 1, high: 200, log: true}
train:
  - instance=proven instance.number=range(1,49,8) variant=shifts_seqdep
  - instance=planted instance.number=1,5,9,13,17,21 variant=basic,shifts_seqdep
  - instance=planted instance.number=3,7,11,15,19,23 variant=shifts,seqdep
test:
  - instance=proven instance.number=range(2,49,4) variant=shifts_seqdep
  - instance=planted instance.number=range(2,25,2) variant=basic,shifts,seqdep,shifts_seqdep
evaluations: 30000
seeds: 1
test_seeds: 2
trials: 36
