description: Tardiness on factories in which no order need be late.
overrides: instance=planted_factory instance.seed=2 variant=shifts,seqdep budget.seconds=20
solvers:
  - solver=ga,dispatch
problems:
  - instance.operations=1200
  - instance.operations=2000
  - instance.operations=1200 instance.setters=3 instance.assemblies=5
