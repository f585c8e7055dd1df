description: What the own idea of five methods contributes. Each runs with and without it, in the division that it was made for.
overrides: instance=balanced instance.number=range(2,25,2) budget.seconds=2
parts:
  - division: islands
    problems:
      - instance.family=flexible variant=seqdep
    solvers:
      ga_islands: solver=ga_islands
      ga_islands without: solver=ga_islands solver.islands=1 solver.population_size=405
  - division: LP
    problems:
      - variant=basic
    solvers:
      ga_lp: solver=ga_lp
      ga_lp without: solver=ga_lp solver.lp=false
      alternating: solver=alternating
      alternating without: solver=alternating solver.lp=false
  - division: greedy stage
    problems:
      - instance.family=flexible variant=basic
    solvers:
      ga_two_stage: solver=ga_two_stage
      ga_two_stage without: solver=ga_two_stage solver.greedy_share=0
  - division: MILP steps
    problems:
      - instance.family=reconfigurable objective=tardiness
    solvers:
      ga_vns: solver=ga_vns
      ga_vns without: solver=ga_vns solver.milp_share=0
