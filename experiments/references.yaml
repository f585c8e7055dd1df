description: >-
  The runs behind the shipped references. `make references` copies the best known of these problems into the package,
  whichever solver found it.
overrides: threads=2
parts:
  - problems: &thesis
      - variant=basic,shifts,seqdep,shifts_seqdep
      - variant=basic instance.demand=200
      - variant=seqdep instance.demand=100
      - variant=shifts,shifts_seqdep instance.demand=100 instance.max_lots=5
      - variant=shifts_seqdep instance.max_lots=2
    solvers:
      - solver=milp solver.start=ga budget.seconds=120
  - problems: *thesis
    solvers:
      - solver=milp solver.start=ga budget.seconds=15 variant.overtaking=true
  - problems:
      - instance=proven instance.number=range(1,49) variant=basic,shifts,seqdep,shifts_seqdep
    solvers:
      - solver=milp threads=1 budget.seconds=60
  - problems:
      - instance=large,medium,wide,plant variant=basic,seqdep
      - instance=large variant=shifts,shifts_seqdep variant.overtaking=true
    solvers:
      - solver=ga budget.seconds=5
  - solvers: &ga
      - solver=ga threads=1 seed=1000
    problems:
      - instance=balanced instance.number=2,4,6,8 variant=basic,shifts,seqdep,shifts_seqdep budget.seconds=60
      - instance=balanced instance.number=range(2,25,2) instance.family=flexible variant=seqdep budget.seconds=40
      - instance=balanced instance.number=range(2,25,2) instance.family=variable variant.lots=variable budget.seconds=40
      - instance=balanced instance.number=range(2,25,2) instance.family=reconfigurable objective=tardiness budget.seconds=40
      - instance=balanced instance.number=26,28,30,32 instance.family=flexible variant=seqdep budget.seconds=20
      - instance=balanced instance.number=26,28,30,32 instance.family=variable variant.lots=variable budget.seconds=20
      - instance=balanced instance.number=26,28,30,32 instance.family=reconfigurable objective=tardiness budget.seconds=20
      - instance=balanced instance.number=10,12,14,16 variant=basic,shifts,seqdep,shifts_seqdep budget.seconds=120
      - instance=balanced instance.number=18,20,22,24 variant=basic,shifts,seqdep,shifts_seqdep budget.seconds=200
  - solvers: *ga
    overrides: budget.seconds=800
    problems:
      - instance=large variant=shifts,shifts_seqdep budget.seconds=1200
      - instance=medium,wide,plant variant=shifts,shifts_seqdep
      - instance=workshop,factory variant=seqdep,shifts objective=tardiness
      - instance=workshop,factory variant=seqdep,shifts_seqdep
      - instance=workshop,factory variant=basic objective=flow_time
  - solvers: *ga
    overrides: budget.seconds=3
    problems:
      - instance=balanced instance.number=range(1,9,2) variant=basic,shifts,seqdep,shifts_seqdep
      - instance=balanced instance.number=range(1,9,2) instance.family=flexible variant=seqdep
      - instance=balanced instance.number=range(1,9,2) instance.family=variable variant.lots=variable
      - instance=balanced instance.number=range(1,9,2) instance.family=reconfigurable objective=tardiness
  - solvers: *ga
    overrides: budget.seconds=8
    problems:
      - instance=balanced instance.number=range(9,25,2) variant=basic,shifts,seqdep,shifts_seqdep
      - instance=balanced instance.number=range(9,25,2) instance.family=flexible variant=seqdep
      - instance=balanced instance.number=range(9,25,2) instance.family=variable variant.lots=variable
      - instance=balanced instance.number=range(9,25,2) instance.family=reconfigurable objective=tardiness
