description: The study behind the defaults of `tabu`. It sees only the development half, as those of its rivals do.
base: protocols/literature.yaml
solver: tabu
space:
  effort: {low: 100, high: 20000, log: true}
  tenure: {low: 1, high: 20, log: true}
  thrift: {low: 0.0, high: 1.0}
# It takes neither shifts nor tardiness, so it gets the nearest problems without them.
train:
  - instance=balanced instance.number=9 variant=basic
  - instance=balanced instance.number=3 variant=basic
  - instance=balanced instance.number=17 variant=seqdep
  - instance=balanced instance.number=11 variant=seqdep
  - instance=balanced instance.number=13 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=1 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=5 instance.family=variable variant.lots=variable
  - instance=balanced instance.number=9 instance.family=reconfigurable variant=basic
test:
  - instance=balanced instance.number=5 variant=basic
  - instance=balanced instance.number=13 variant=basic
  - instance=balanced instance.number=15 variant=seqdep
  - instance=balanced instance.number=19 variant=seqdep
  - instance=balanced instance.number=7 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=21 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=11 instance.family=variable variant.lots=variable
  - instance=balanced instance.number=3 instance.family=reconfigurable variant=basic
