description: Gaps to true optima, on the test half of the planted library.
overrides: instance=planted variant=basic,shifts,seqdep,shifts_seqdep
solvers:
  - solver=ga,genetic,ga_thesis,dispatch
parts:
  - problems:
      - instance.number=range(2,13,2)
    overrides: budget.seconds=1
  - problems:
      - instance.number=range(14,25,2)
    overrides: budget.seconds=3
  - problems:
      - instance.number=range(26,37,2)
    overrides: budget.seconds=6
