description: >-
  The genetic settings of `ga` and the constants of its packing, on small and middling balanced shops under shifts.
  It trains on the development half, against the shipped best schedules.
solver: ga
space:
  crossover_rate: {low: 0.0, high: 1.0}
  mutation_rate: {low: 0.0, high: 1.0}
  population_size: {low: 2, high: 20, log: true}
  diversification_threshold: {low: 1, high: 20, log: true}
  search.pack_effort: {low: 0.1, high: 4.0, log: true}
  search.screening: {low: 1.0, high: 50.0, log: true}
  search.price_rise: {low: 0.02, high: 0.5, log: true}
  search.sketch_heat: {low: 0.02, high: 0.4, log: true}
train:
  - instance=balanced instance.number=1,3,5,7,9,11 variant=shifts,shifts_seqdep
test:
  - instance=balanced instance.number=2,4,6,8,10,12,14,16 variant=shifts,shifts_seqdep
seconds: 2
proof_seconds: 0
seeds: 1
test_seeds: 2
trials: 36
