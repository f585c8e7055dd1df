description: Tables 6 to 11 of F. M. Vallejo's thesis (Universidad de Sevilla, 2024), beside our solvers.
# The thesis's GA lets lots overtake and its MILP does not, so each runs under its own rule.
parts:
  - problems: &small
      case 1: variant=basic instance.demand=200 instance.max_lots=3
      case 2: variant=shifts instance.demand=100 instance.max_lots=5
      case 3: variant=seqdep instance.demand=100 instance.max_lots=3
      case 4: variant=shifts_seqdep instance.demand=50 instance.max_lots=2
      case 4*: variant=shifts_seqdep instance.demand=50 instance.max_lots=3
    solvers:
      ga_thesis: solver=ga_thesis variant.overtaking=true
      ga: solver=ga variant.overtaking=true
    seeds: 15
  - problems: *small
    solvers:
      milp: solver=milp
  - problems:
      large 2: instance=large variant=shifts variant.overtaking=true
      large 4: instance=large variant=shifts_seqdep variant.overtaking=true
    solvers:
      ga_thesis: >-
        solver=ga_thesis solver.population_size=200 solver.generations=1000
        solver.mutation_rate=0.3 solver.diversification_step=1
      ga: solver=ga
published:
  case 1: {printed optimum: 5380, printed GA mean: 5746.6, printed GA best: 5380}
  case 2: {printed optimum: 3304, printed GA mean: 4950.2, printed GA best: 4459}
  case 3: {printed optimum: 2729, printed GA mean: 2916, printed GA best: 2809}
  case 4: {printed optimum: 1867, printed GA mean: 2197.93, printed GA best: 1867}
  case 4*: {printed GA mean: 2044.27, printed GA best: 1812}
  large 2: {printed GA mean: 49945, printed GA best: 49945}
  large 4: {printed GA mean: 47216, printed GA best: 47216}
