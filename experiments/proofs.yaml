description: The largest seeded shops with three lots that the exact solvers prove in a minute, on one thread.
overrides: instance=random instance.seed=31 budget.seconds=60
solvers:
  - solver=milp,cpsat
problems:
  - instance.jobs=5,7,8 instance.machines=4 variant=basic,shifts,seqdep,shifts_seqdep
