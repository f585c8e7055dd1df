description: The planted test shops with changeovers, for longer and on two threads.
overrides: instance=planted threads=2 budget.seconds=20
seeds: 1
solvers:
  - solver=ga
problems:
  - instance.number=2,4,6,8,10,12,14,16,18,20,26,28,30 variant=seqdep,shifts_seqdep
