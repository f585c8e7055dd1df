description: The study behind the defaults of `tabu`. It sees only the development half, as those of its rivals do.
base: protocols/literature.yaml
solver: tabu
space:
  effort: {low: 100, high: 20000, log: true}
  tenure: {low: 1, high: 20, log: true}
  thrift: {low: 0.0, high: 1.0}
# It takes neither shifts nor tardiness, so it gets the nearest problems without them.
train:
  - instance=planted instance.number=1,3,13,15 variant=basic
  - instance=planted instance.number=5,7,17,19 variant=seqdep
  - instance=balanced instance.number=13 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=5 instance.family=variable variant.lots=variable
  - instance=balanced instance.number=9 instance.family=flexible variant=seqdep
test:
  - instance=planted instance.number=9,11,21,23 variant=basic,seqdep
  - instance=balanced instance.number=1,11,17,19 variant=basic,seqdep
  - instance=balanced instance.number=3,7,15,21 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=11,23 instance.family=variable variant.lots=variable
