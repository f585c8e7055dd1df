description: The MILP on the small problems of the `ga` suite. Its proofs become that suite's references.
overrides: budget.seconds=120
solvers:
  - solver=milp solver.start=ga
problems:
  - variant=basic,shifts,seqdep,shifts_seqdep
  - variant=basic instance.demand=200
  - variant=seqdep instance.demand=100
  - variant=shifts,shifts_seqdep instance.demand=100 instance.max_lots=5
  - variant=shifts_seqdep instance.max_lots=2
  - instance=random instance.jobs=3 instance.machines=3 instance.seed=21 variant=basic,shifts,seqdep,shifts_seqdep
  - instance=random instance.jobs=4 instance.machines=3 instance.seed=22 variant=basic,shifts,seqdep,shifts_seqdep
  - instance=random instance.jobs=4 instance.machines=4 instance.seed=23 variant=basic,shifts,seqdep,shifts_seqdep
