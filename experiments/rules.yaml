description: A tiny shop for each rule and objective, with `ga` and both proofs. Run it from a checkout.
overrides: threads=2
seeds: 3
parts:
  - solvers:
      - solver=cpsat,milp seed=0
    overrides: budget.seconds=30
  - solvers:
      - solver=ga
    overrides: budget.seconds=2
problems:
  - instance=file instance.path=examples/shops/options.json variant=basic
  - instance=file instance.path=examples/shops/options_shifts.json variant=shifts
  - instance=file instance.path=examples/shops/options_seqdep.json variant=seqdep
  - instance=file instance.path=examples/shops/options_both.json variant=shifts_seqdep
  - instance=file instance.path=examples/shops/equal.json variant=basic variant.lots=equal
  - instance=file instance.path=examples/shops/sizes.json variant=shifts
  - instance=file instance.path=examples/shops/together.json variant=basic variant.intermingling=false
  - instance=file instance.path=examples/shops/detached.json variant=shifts_seqdep variant.detached=true
  - instance=file instance.path=examples/shops/new_step.json variant=basic variant.setups=new_step
  - instance=file instance.path=examples/shops/new_job.json variant=basic variant.setups=new_job variant.detached=true
  - instance=file instance.path=examples/shops/all_rules.json variant=shifts variant.lots=equal variant.intermingling=false variant.setups=new_step
  - instance=file instance.path=examples/shops/release.json variant=seqdep
  - instance=file instance.path=examples/shops/pauses.json variant=basic
  - instance=file instance.path=examples/shops/windows.json variant=shifts
  - instance=file instance.path=examples/shops/pauses_detached.json variant=seqdep variant.detached=true
  - instance=file instance.path=examples/shops/windows_options.json variant=shifts_seqdep
  - instance=file instance.path=examples/shops/tardiness.json variant=basic objective=tardiness
  - instance=file instance.path=examples/shops/tardiness_windows.json variant=shifts objective=tardiness
  - instance=file instance.path=examples/shops/flow_time.json variant=seqdep objective=flow_time
  - instance=file instance.path=examples/shops/energy.json variant=basic objective=energy
  - instance=file instance.path=examples/shops/energy_pauses.json variant=basic objective=energy
  - instance=file instance.path=examples/shops/weighted.json variant=seqdep objective=tardiness objective.makespan=2 objective.setup_time=1 objective.lots=15
