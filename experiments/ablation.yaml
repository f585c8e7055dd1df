description: What each part of `ga` contributes, on shops of the kind that it was made for. Run it from a checkout.
overrides: solver=ga budget.seconds=3
seeds: 2
parts:
  - division: genetics
    overrides: budget.seconds=4
    problems:
      - instance=taillard instance.number=3,11,13,23
      - instance=balanced instance.number=9,11 variant=seqdep
      - instance=planted instance.number=13,15 variant=seqdep,shifts_seqdep
    solvers:
      ga: ""
      no genetics: solver.population_size=2 solver.crossover_rate=0 solver.mutation_rate=0
      no crossover: solver.crossover_rate=0
      no mutation: solver.mutation_rate=0
      no diversification: solver.diversification_threshold=1000
      no spacing: solver.replacement=distinct
  - division: shifts
    problems:
      - instance=balanced instance.number=9,11,13,15 variant=shifts,shifts_seqdep
    solvers:
      ga: ""
      no packing: solver.search.packing=false
      no screening: solver.search.screening=1000
  - division: large with shifts
    overrides: budget.seconds=5
    problems:
      - instance=plant variant=shifts,shifts_seqdep
      - instance=balanced instance.number=17,19 variant=shifts,shifts_seqdep
    solvers:
      ga: ""
      no relaxed starts: solver.search.batching=false
  - division: bottlenecks with shifts
    overrides: budget.seconds=10 variant=shifts_seqdep
    problems:
      - instance=plant
      - instance=random instance.jobs=150 instance.machines=15 instance.max_lots=5 instance.demand=120 instance.shift_length=960 instance.seed=0,1
    solvers:
      ga: ""
      no evening: solver.search.evening=0
  - division: relaxed starts
    overrides: budget.seconds=8
    seeds: 1
    problems:
      - instance=plant variant=shifts,shifts_seqdep
      - instance=random instance.jobs=150 instance.machines=15 instance.max_lots=5 instance.demand=120 instance.shift_length=960 instance.seed=0,1 variant=shifts,shifts_seqdep
    solvers:
      ga: ""
      no shortening: solver.search.sketch_ambition=0
  - division: no shifts
    problems:
      - instance=balanced instance.number=9,11,17,19 variant=basic,seqdep
    solvers:
      ga: ""
      no tabu: solver.search.tabu=false
      no annealing: solver.search.annealing=false
  - division: changeovers
    seeds: 1
    problems:
      - instance=planted instance.number=13,25,27 variant=seqdep
      - instance=balanced instance.number=9,17,19 variant=seqdep
      - instance=random instance.jobs=100 instance.machines=10 instance.seed=1 variant=seqdep
      - instance=plant variant=seqdep
    solvers:
      ga: ""
      no batching: solver.search.batching=false
  - division: many lots
    problems:
      - instance=taillard instance.number=21,31 instance.demand=60 instance.max_lots=30
      - instance=balanced instance.number=9,17 instance.max_lots=30 variant=seqdep
    solvers:
      ga: ""
      no splitting: solver.search.splitting=false
  - division: sums
    problems:
      - instance=balanced instance.number=17,19 instance.family=reconfigurable objective=tardiness
      - instance=random instance.jobs=20 instance.machines=8 instance.dated=true instance.seed=1,3 variant=seqdep objective=tardiness,flow_time
    solvers:
      ga: ""
      no priorities: solver.search.priorities=false
  - division: factories
    overrides: budget.seconds=6
    seeds: 1
    problems:
      - instance=factories instance.seed=1,3 variant=shifts objective=tardiness
      - instance=factories instance.seed=1,3 variant=shifts_seqdep
    solvers:
      ga: ""
      no rough-cut plan: solver.search.coarse_share=0
  - division: operators
    problems:
      - instance=taillard instance.number=1,3,11,13 instance.operators=10
    solvers:
      ga: ""
      no justification: solver.search.justification=false
  - division: variable lots
    problems:
      - instance=balanced instance.number=9,11,17,19 instance.family=variable variant.lots=variable
    solvers:
      ga: ""
      no consistent start: solver.search.consistent_share=0
