description: The first of Taillard's instances in each of his eight sizes, against the published bounds.
problems:
  - instance=taillard instance.number=range(1,81,10)
solvers:
  - solver=ga,cpsat
seeds: 3
overrides: budget.seconds=30 threads=2
