description: The built-in and classic shops that `ga` was developed on, beside `ga_thesis` and `cpsat` at equal time.
overrides: threads=2
seeds: 5
solvers:
  - solver=ga
  - solver=ga_thesis,cpsat seed=0
parts:
  - problems:
      - instance=large variant=basic,shifts,seqdep,shifts_seqdep
    overrides: budget.seconds=30
  - problems:
      - instance=medium,wide,plant variant=basic,shifts,seqdep,shifts_seqdep
    overrides: budget.seconds=20
  - problems:
      - variant=basic,shifts,seqdep,shifts_seqdep
      - variant=basic instance.demand=200
      - variant=seqdep instance.demand=100
      - variant=shifts,shifts_seqdep instance.demand=100 instance.max_lots=5
      - variant=shifts_seqdep instance.max_lots=2
      - instance=random instance.jobs=3 instance.machines=3 instance.seed=21 variant=basic,shifts,seqdep,shifts_seqdep
      - instance=random instance.jobs=4 instance.machines=3 instance.seed=22 variant=basic,shifts,seqdep,shifts_seqdep
      - instance=random instance.jobs=4 instance.machines=4 instance.seed=23 variant=basic,shifts,seqdep,shifts_seqdep
    overrides: budget.seconds=2
  - problems:
      - instance=taillard instance.number=1,21,41,51
    overrides: budget.seconds=30
