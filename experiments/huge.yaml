description: Ten times a plant, with 16,000 operations.
overrides: threads=2 budget.seconds=60
solvers:
  - solver=ga
problems:
  - instance=random instance.jobs=400 instance.machines=15 instance.max_lots=5 instance.demand=120 instance.shift_length=960 variant=shifts,shifts_seqdep
