description: Every solver on three sizes of shop in all variants, ten seconds a run.
problems:
  - instance=small,medium,large variant=basic,shifts,seqdep,shifts_seqdep
solvers:
  - solver=ga,ga_thesis,milp,cpsat,dispatch
seeds: 3
overrides: budget.seconds=10
