description: Gaps to the optima that milp has proven, on the test half of the proven library.
overrides: budget.seconds=0.3
solvers:
  - solver=ga,genetic,ga_thesis,dispatch
problems:
  - instance=proven instance.number=range(2,49,2) variant=basic,shifts,seqdep,shifts_seqdep
