description: What each part of `ga` contributes, on the middling shops of the test half.
overrides: instance=balanced instance.number=10,12,14,16 solver=ga budget.seconds=6
parts:
  - problems:
      - variant=basic,shifts,seqdep,shifts_seqdep
    solvers:
      ga: ""
      no crossover: solver.crossover_rate=0
      no mutation: solver.mutation_rate=0
      no genetics: solver.population_size=2 solver.crossover_rate=0 solver.mutation_rate=0
      no annealing: solver.search.annealing=false
  - problems:
      - variant=basic,seqdep
    solvers:
      no tabu: solver.search.tabu=false
      no splitting: solver.search.splitting=false
  - problems:
      - variant=shifts,shifts_seqdep
    solvers:
      no packing: solver.search.packing=false
  - problems:
      - variant=shifts,seqdep,shifts_seqdep
    solvers:
      no batching: solver.search.batching=false
