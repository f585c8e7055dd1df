name: genetic
population_size: 200
crossover_rate: 0.8
mutation_rate: 0.8
improvement_rate: 0.05
diversification_threshold: 50  # generations without gain before the worse half is replaced
diversification_step: 10  # by which the threshold then grows
generations: null  # until the budget is spent, or 150 without a budget

# A slot takes a built-in name, FILE.function, or a list of those.
initialisation: usual  # random, dispatch, restart
selection: tournament  # roulette, rank, by_place, aimed
crossover: [pox, blend, uniform]  # jox, pmx, ox, job_level, spc1, spc2, any_crossover, by_times
mutation: [insertion, swap, sstm, machine]  # near_insertion, inversion, msi, creep, reset, small_change, resplit
improvement: null  # annealing, tabu, packing, justification, local_search, lp, vns
replacement: elitist  # generational, steady_state, distinct, spaced, nondominated
combine: one  # of a list, one is drawn each time; or all: those that change chromosomes apply in turn

operators:  # each one's settings, under its name; yours too, as in solver.operators.mine.shift.most=3
  dispatch: {share: 1.0}
  tournament: {size: 3}
  rank: {pressure: 1.0}
  uniform: {key_rate: 0.5, machine_rate: 0.5}
  blend: {alpha: 0.5}
  sstm: {rate: 0.2, step: 0.5}
  msi: {rate: 0.2}
  swap: {times: 1}
  insertion: {times: 1}
  near_insertion: {times: 1}
  creep: {times: 1}
  reset: {times: 1}
  machine: {times: 1}
  elitist: {elite: 2}
  steady_state: {generation_gap: 0.5}
  spaced: {spacing: 0.6}
  annealing: {evaluations: 2000, heat: 0.063}
  tabu: {evaluations: 10000, tenure: 4}
  packing: {evaluations: 50000}
  justification: {evaluations: 10000}
  lp: {backend: highs}
  vns: {samples: 141, milp_share: 0.15, backend: highs}
