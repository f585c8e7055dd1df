description: The headline figures. The test half of the balanced shops, on which no search was developed or tuned.
overrides: instance=balanced
solvers:
  - solver=ga,genetic,ga_thesis,cpsat
parts:
  - problems:
      - instance.number=2,4,6,8 variant=basic,shifts,seqdep,shifts_seqdep
    overrides: budget.seconds=3
  - problems:
      - instance.number=10,12,14,16 variant=basic,shifts,seqdep,shifts_seqdep
    overrides: budget.seconds=6
  - problems:
      - instance.number=18,20,22,24 variant=basic,shifts,seqdep,shifts_seqdep
    overrides: budget.seconds=10
