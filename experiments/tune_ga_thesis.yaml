description: The thesis's GA against proven and planted optima, with the 150 × 150 evaluations that the thesis gave it.
solver: ga_thesis
space:
  crossover_rate: {low: 0.0, high: 1.0}
  mutation_rate: {low: 0.0, high: 1.0}
  population_size: {low: 10, high: 1000, log: true}
  diversification_threshold: {low: 1, high: 100, log: true}
train:
  - instance=proven instance.number=range(1,49,8) variant=basic,shifts_seqdep
  - instance=proven instance.number=range(5,49,8) variant=shifts,seqdep
  - instance=planted instance.number=range(1,13,2) variant=seqdep
test:
  - instance=proven instance.number=range(2,49,2) variant=basic,shifts,seqdep,shifts_seqdep
  - instance=planted instance.number=range(2,13,2) variant=basic,seqdep
evaluations: 22500
seeds: 1
test_seeds: 2
trials: 36
