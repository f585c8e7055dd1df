description: Every solver on twelve shops of three sizes, ten seconds a run.
problems:
  - instance=small,medium,large variant=basic,shifts_seqdep
  - instance=random instance.jobs=5 instance.machines=4 instance.seed=31,32,33 variant=shifts
  - instance=random instance.jobs=8 instance.machines=5 instance.seed=34,35,36 variant=seqdep
  - instance=random instance.jobs=12 instance.machines=6 instance.seed=37,38,39 variant=shifts_seqdep
solvers:
  - solver=ga,ga_thesis,milp,cpsat
  - solver=dispatch seed=0
seeds: 3
overrides: budget.seconds=10
