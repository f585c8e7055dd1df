description: What `factory` loses to too few setters.
overrides: threads=2 budget.seconds=20
solvers:
  - solver=ga
problems:
  - instance=factory variant=seqdep,shifts_seqdep instance.setters=null,3,1
