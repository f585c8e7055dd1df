description: The fronts of `ga` against those of NSGA-II, SPEA2 and MOEA/D, on one thread each.
overrides: variant=seqdep objective=front budget.seconds=15
solvers:
  - solver=ga,nsga2,spea2,moead
parts:
  - problems:
      - instance=workshop,factory objective.measures=[makespan,tardiness],[makespan,energy]
    seeds: 3
  - problems:  # three measures, on shops that no search was developed on
      - >-
        instance=random instance.seed=range(301,309) instance.jobs=8 instance.machines=5 instance.options=2
        instance.dated=true objective.measures=[makespan,tardiness,energy]
    overrides: budget.seconds=10
