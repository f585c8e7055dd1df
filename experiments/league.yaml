description: >-
  All solvers at equal time, on test shops. With solver=NAME only that one runs, and joins the shipped results of the
  others.
pack: league.json.gz
overrides: budget.seconds=2
seeds: 3
solvers:
  - &ours solver=ga,genetic,cpsat,dispatch
  - &rivals solver=alternating,ga_two_phase,ga_rules,ga_islands,ga_lp,ga_two_stage,ga_vns,split_merge,jaya,abc,pso
parts:
  - division: basic
    overrides: variant=basic
    problems: &half_planted
      - instance=planted instance.number=2,4,6,14,16,18,26,28
      - instance=balanced instance.number=2,4,6,10,12,14,18,20
    solvers: [*ours, *rivals, solver=ga_thesis, solver=tabu]
  - division: shifts
    overrides: variant=shifts
    problems: *half_planted
    solvers: [*ours, *rivals, solver=ga_thesis]
  - division: seqdep
    overrides: variant=seqdep
    problems: *half_planted
    solvers: [*ours, *rivals, solver=ga_thesis, solver=tabu]
  - division: shifts_seqdep
    overrides: variant=shifts_seqdep
    problems: *half_planted
    solvers: [*ours, *rivals, solver=ga_thesis]
  - division: flexible
    overrides: &flexible instance.family=flexible variant=seqdep
    problems: &balanced
      - instance=balanced instance.number=range(2,33,2)
    solvers: [*ours, *rivals, solver=tabu]
  - division: variable
    overrides: &variable instance.family=variable variant.lots=variable
    problems: *balanced
    solvers: [*ours, *rivals, solver=tabu]
  - division: tardiness
    overrides: &tardiness instance.family=reconfigurable objective=tardiness
    problems: *balanced

  # milp enters all the shops that are not too large for its model.
  - division: basic
    overrides: variant=basic
    problems: &smaller_half_planted
      - instance=planted instance.number=2,4,6,14,16,18
      - instance=balanced instance.number=2,4,6,10,12,14
    solvers: &milp [solver=milp]
  - {division: shifts, overrides: variant=shifts, problems: *smaller_half_planted, solvers: *milp}
  - {division: seqdep, overrides: variant=seqdep, problems: *smaller_half_planted, solvers: *milp}
  - {division: shifts_seqdep, overrides: variant=shifts_seqdep, problems: *smaller_half_planted, solvers: *milp}
  - division: flexible
    overrides: *flexible
    problems: &smaller_balanced
      - instance=balanced instance.number=2,4,6,8,10,12,14,16,26,28,30,32
    solvers: *milp
  - {division: variable, overrides: *variable, problems: *smaller_balanced, solvers: *milp}
  - division: tardiness
    overrides: *tardiness
    problems:
      - instance=balanced instance.number=2,4,6,8,12,14,16,26,28,30,32
    solvers: *milp
