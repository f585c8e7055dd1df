description: The fronts of `ga` against those of NSGA-II, SPEA2 and MOEA/D, on one thread each.
overrides: variant=seqdep objective=front budget.seconds=30
seeds: 5
solvers:
  - solver=ga,nsga2,spea2,moead
problems:
  - instance=workshop,factory objective.measures=[makespan,tardiness],[makespan,energy]
