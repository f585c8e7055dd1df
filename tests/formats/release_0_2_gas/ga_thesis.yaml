solver: ga_thesis
space:
  mutation_rate: {low: 0.0, high: 1.0}
train: [variant=basic]
test: [variant=seqdep]
evaluations: 200
seeds: 1
test_seeds: 2
trials: 2
workers: 1
ablation: false
