description: Three seeds on `factory`, and on two shops like it that nothing was developed on.
overrides: threads=2 budget.seconds=20
seeds: 3
solvers:
  - solver=ga
problems:
  - instance=factory variant=seqdep,shifts objective=tardiness
  - instance=factory variant=shifts_seqdep
  - instance=factories instance.seed=2,4 variant=seqdep,shifts objective=tardiness
  - instance=factories instance.seed=2,4 variant=shifts_seqdep
