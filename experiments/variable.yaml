description: Variable against consistent lots at equal time, in all variants.
overrides: threads=2 budget.seconds=5
solvers:
  - solver=ga
problems:
  - instance=large,plant variant=basic,shifts,seqdep,shifts_seqdep variant.lots=consistent,variable
  - >-
    instance=balanced instance.number=range(2,25,2) variant=basic,shifts,seqdep,shifts_seqdep
    variant.lots=consistent,variable
