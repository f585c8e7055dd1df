description: A tiny shop for each rule of lots, assemblies, resources, timing and people, with `ga` and a proof. Run it from a checkout.
overrides: threads=2
seeds: 3
parts:
  - solvers:
      - solver=cpsat seed=0
    overrides: budget.seconds=30
  - solvers:
      - solver=ga
    overrides: budget.seconds=2
problems:
  - instance=file instance.path=examples/flows/variable.json variant=basic variant.lots=variable
  - instance=file instance.path=examples/flows/variable_shifts.json variant=shifts_seqdep variant.lots=variable
  - instance=file instance.path=examples/flows/variable_options.json variant=basic variant.lots=variable variant.detached=true objective=tardiness
  - instance=file instance.path=examples/flows/no_idling.json variant=basic variant.idling=false
  - instance=file instance.path=examples/flows/no_idling_variable.json variant=seqdep variant.idling=false variant.lots=variable
  - instance=file instance.path=examples/flows/after.json variant=basic
  - instance=file instance.path=examples/flows/needs.json variant=basic
  - instance=file instance.path=examples/flows/needs_shifts.json variant=shifts_seqdep objective=tardiness
  - instance=file instance.path=examples/flows/needs_variable.json variant=basic variant.lots=variable
  - instance=file instance.path=examples/flows/configurations.json variant=basic
  - instance=file instance.path=examples/flows/configurations_late.json variant=shifts variant.setups=new_step objective=tardiness
  - instance=file instance.path=examples/flows/setter.json variant=basic
  - instance=file instance.path=examples/flows/operators.json variant=basic
  - instance=file instance.path=examples/flows/setter_windows.json variant=shifts objective=tardiness
  - instance=file instance.path=examples/flows/cycles.json variant=shifts
  - instance=file instance.path=examples/flows/some_tables.json variant=seqdep variant.setups=new_step
  - instance=file instance.path=examples/flows/under_way.json variant=seqdep
  - instance=file instance.path=examples/flows/under_way_late.json variant=basic variant.setups=new_step objective=tardiness
  - instance=file instance.path=examples/flows/under_way_variable.json variant=shifts variant.lots=variable
  - instance=file instance.path=examples/flows/no_wait.json variant=basic
  - instance=file instance.path=examples/flows/max_wait.json variant=seqdep
  - instance=file instance.path=examples/flows/max_wait_shifts.json variant=shifts
  - instance=file instance.path=examples/flows/deadline.json variant=seqdep
  - instance=file instance.path=examples/flows/max_tardiness.json variant=basic objective=max_tardiness
  - instance=file instance.path=examples/flows/tardy_jobs.json variant=shifts_seqdep objective=tardy_jobs
  - instance=file instance.path=examples/flows/earliness.json variant=basic objective=earliness objective.tardiness=2
  - instance=file instance.path=examples/flows/setter_hours.json variant=basic
  - instance=file instance.path=examples/flows/operator_hours.json variant=shifts
  - instance=file instance.path=examples/flows/outside.json variant=seqdep
  - instance=file instance.path=examples/flows/outside_days.json variant=shifts objective=tardiness
