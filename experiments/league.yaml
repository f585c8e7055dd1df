description: >-
  All solvers at equal time, on the test half of the balanced shops. With solver=NAME only that one runs, and joins
  the shipped results of the others.
pack: league.json.gz
overrides: instance=balanced instance.number=range(2,25,2) budget.seconds=2
solvers:
  - &ours solver=ga,genetic,cpsat,dispatch
  - &rivals solver=alternating,ga_two_phase,ga_rules,ga_islands,ga_lp,ga_two_stage,ga_vns,split_merge,jaya,abc,pso
parts:
  - division: basic
    problems:
      - variant=basic
    solvers: [*ours, *rivals, solver=ga_thesis, solver=tabu]
  - division: shifts
    problems:
      - variant=shifts
    solvers: [*ours, *rivals, solver=ga_thesis]
  - division: seqdep
    problems:
      - variant=seqdep
    solvers: [*ours, *rivals, solver=ga_thesis, solver=tabu]
  - division: shifts_seqdep
    problems:
      - variant=shifts_seqdep
    solvers: [*ours, *rivals, solver=ga_thesis]
  - division: flexible
    problems:
      - instance.family=flexible variant=seqdep
    solvers: [*ours, *rivals, solver=tabu]
  - division: variable
    problems:
      - instance.family=variable variant.lots=variable
    solvers: [*ours, *rivals, solver=tabu]
  - division: tardiness
    problems:
      - instance.family=reconfigurable objective=tardiness
