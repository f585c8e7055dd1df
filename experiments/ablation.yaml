description: What each part of `ga` contributes, on the middling shops of the test half.
overrides: solver=ga budget.seconds=6
problems:
  - instance=balanced instance.number=10,12,14,16 variant=basic,shifts,seqdep,shifts_seqdep
solvers:
  ga: ""
  no crossover: solver.crossover_rate=0
  no mutation: solver.mutation_rate=0
  no genetics: solver.population_size=2 solver.crossover_rate=0 solver.mutation_rate=0
  no tabu: solver.search.tabu=false
  no annealing: solver.search.annealing=false
  no packing: solver.search.packing=false
  no batching: solver.search.batching=false
  no splitting: solver.search.splitting=false
