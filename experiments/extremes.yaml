description: The ends of the fronts of `ga`, against runs of the same length that minimise one measure alone.
overrides: variant=seqdep threads=2 budget.seconds=30
seeds: 3
solvers:
  - solver=ga
problems:
  - instance=workshop,factory objective=front objective.measures=[makespan,tardiness],[makespan,energy]
  - instance=workshop,factory objective=makespan,tardiness,energy
