description: Three solvers on ten small shops, in well under a minute.
problems:
  - instance=small variant=basic,shifts,seqdep,shifts_seqdep
  - instance=random instance.seed=1,2 variant=basic
  - instance=random instance.seed=3,4 variant=shifts
  - instance=random instance.seed=5,6 variant=seqdep
  - instance=random instance.seed=7,8,9 variant=shifts_seqdep
solvers:
  - solver=ga,ga_thesis
  - solver=dispatch seed=0
seeds: 2
overrides: budget.evaluations=5000
