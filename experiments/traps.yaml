description: Much freedom, and tiny shops with traps, where a search is easily misled. Run it from a checkout.
solvers:
  - solver=ga
parts:
  - problems:
      - instance=taillard instance.number=21 instance.demand=60 instance.max_lots=10,30 variant.overtaking=false,true
    overrides: budget.seconds=10
  - problems:
      - instance.path=examples/shops/stubborn1.json,examples/shops/stubborn2.json,examples/shops/stubborn3.json
    overrides: instance=file variant=shifts budget.seconds=2
    seeds: 5
  - problems:
      - instance=random instance.jobs=3,4 instance.machines=3,4 instance.seed=range(9000,9025)
    overrides: variant=shifts budget.seconds=2
    seeds: 2
