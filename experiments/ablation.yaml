description: What each part of `ga` contributes, on shops of the kind that it was made for.
overrides: solver=ga budget.seconds=3
seeds: 2
parts:
  - division: small
    overrides: budget.seconds=1.5
    problems:
      - instance=balanced instance.number=1,3,5,7 variant=basic,shifts,seqdep,shifts_seqdep
    solvers:
      ga: ""
      no genetics: solver.population_size=2 solver.crossover_rate=0 solver.mutation_rate=0
      no crossover: solver.crossover_rate=0
      no mutation: solver.mutation_rate=0
      no crowding: solver.search.closeness=0
      no renewal: solver.diversification_threshold=1000
  - division: tiny
    overrides: budget.seconds=0.6
    problems:
      - instance=random instance.jobs=4 instance.machines=3,4 instance.seed=range(9100,9108) variant=shifts
    solvers:
      ga: ""
      no restarts: solver.search.stranger_share=0
      no fixed counts: solver.search.fixed_count_share=0
  - division: shifts
    problems:
      - instance=balanced instance.number=9,11,13,15 variant=shifts,shifts_seqdep
    solvers:
      ga: ""
      no packing: solver.search.packing=false
      no squeezing alone: solver.search.squeeze_share=0
      no exchanges: solver.search.exchange_share=0
      no screening: solver.search.screening=1000
  - division: large with shifts
    overrides: budget.seconds=5
    problems:
      - instance=plant variant=shifts,shifts_seqdep
      - instance=balanced instance.number=17,19 variant=shifts,shifts_seqdep
    solvers:
      ga: ""
      no batching: solver.search.batching=false
      no evening: solver.search.evening=0
      no ambition: solver.search.sketch_ambition=0
      no cooler packing: solver.search.focus_cooling=0
      no penalty: solver.search.pack_toll=0.000001
  - division: no shifts
    problems:
      - instance=balanced instance.number=9,11,17,19 variant=basic,seqdep
    solvers:
      ga: ""
      no tabu: solver.search.tabu=false
      no annealing: solver.search.annealing=false
      no opening tabu: solver.search.ordering_share=0
      no slides: solver.search.slide_share=0
      no LP: solver.search.lp_share=0
      no batching: solver.search.batching=false
  - division: many lots
    problems:
      - instance=taillard instance.number=21,31 instance.demand=60 instance.max_lots=30
      - instance=balanced instance.number=9,17 instance.max_lots=30 variant=seqdep
    solvers:
      ga: ""
      no splitting: solver.search.splitting=false
  - division: tardiness
    problems:
      - instance=balanced instance.number=9,11,13,15 instance.family=reconfigurable objective=tardiness
      - instance=workshop variant=seqdep,shifts objective=tardiness
    solvers:
      ga: ""
      no priorities: solver.search.priorities=false
      no insertion: solver.search.insert_share=0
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
