description: A workshop and a factory, with and without their calendars and dates. Run it from a checkout.
overrides: threads=2 budget.seconds=20
solvers:
  - solver=ga
problems:
  - instance=file instance.path=examples/shops/workshop_undated.json variant=basic
  - instance=file instance.path=examples/shops/workshop_undated.json variant=shifts_seqdep
  - instance=workshop variant=seqdep
  - instance=workshop variant=shifts_seqdep
  - instance=workshop variant=seqdep objective=tardiness
  - instance=workshop variant=shifts objective=tardiness
  - instance=workshop variant=basic objective=flow_time
  - instance=file instance.path=examples/shops/factory_undated.json variant=basic
  - instance=file instance.path=examples/shops/factory_undated.json variant=shifts_seqdep
  - instance=factory variant=seqdep
  - instance=factory variant=shifts_seqdep
  - instance=factory variant=seqdep objective=tardiness
  - instance=factory variant=shifts objective=tardiness
  - instance=factory variant=basic objective=flow_time
