description: Factories of 200 and 600 orders, on which nothing was developed, against a dispatch.
overrides: instance=factories objective=tardiness threads=2 budget.seconds=20
seeds: 3
solvers:
  - solver=ga
  - solver=dispatch seed=0
problems:
  - instance.seed=2,4 instance.jobs=200,600 variant=shifts
