description: The runs behind the shipped references. `make references` copies the best known of these problems into the package.
overrides: threads=2
parts:
  - problems: &thesis
      - variant=basic,shifts,seqdep,shifts_seqdep
      - variant=basic instance.demand=200
      - variant=seqdep instance.demand=100
      - variant=shifts,shifts_seqdep instance.demand=100 instance.max_lots=5
      - variant=shifts_seqdep instance.max_lots=2
    solvers:
      - solver=milp budget.seconds=120
  - problems: *thesis
    solvers:
      - solver=milp budget.seconds=15 variant.overtaking=true
  - problems:
      - instance=large,medium,wide,plant variant=basic,shifts,seqdep,shifts_seqdep
      - instance=large variant=shifts,shifts_seqdep variant.overtaking=true
    solvers:
      - solver=ga budget.seconds=5
  - problems:
      - instance=balanced instance.number=range(1,9) variant=basic,shifts,seqdep,shifts_seqdep
      - instance=balanced instance.number=range(1,9) instance.family=flexible variant=seqdep
      - instance=balanced instance.number=range(1,9) instance.family=variable variant.lots=variable
      - instance=balanced instance.number=range(1,9) instance.family=reconfigurable objective=tardiness
    solvers:
      - solver=ga budget.seconds=3 threads=1 seed=1000
  - problems:
      - instance=balanced instance.number=range(9,25) variant=basic,shifts,seqdep,shifts_seqdep
      - instance=balanced instance.number=range(9,25) instance.family=flexible variant=seqdep
      - instance=balanced instance.number=range(9,25) instance.family=variable variant.lots=variable
      - instance=balanced instance.number=range(9,25) instance.family=reconfigurable objective=tardiness
    solvers:
      - solver=ga budget.seconds=8 threads=1 seed=1000
