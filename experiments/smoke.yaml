description: Three solvers on eight small problems, in well under a minute.
problems:
  - instance=small variant=basic,shifts,seqdep,shifts_seqdep
  - instance=random instance.seed=1 variant=basic,shifts,seqdep,shifts_seqdep
solvers:
  - solver=ga,ga_thesis,dispatch
seeds: 2
overrides: budget.evaluations=5000
