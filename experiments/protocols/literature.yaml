# The studies of the literature's methods share these terms, so that each method gets the same tuning.
# All problems are from the development half, and cover the league's divisions.
train:
  - instance=balanced instance.number=9 variant=basic
  - instance=balanced instance.number=3 variant=shifts
  - instance=balanced instance.number=17 variant=seqdep
  - instance=balanced instance.number=11 variant=shifts_seqdep
  - instance=balanced instance.number=13 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=1 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=5 instance.family=variable variant.lots=variable
  - instance=balanced instance.number=9 instance.family=reconfigurable objective=tardiness
test:
  - instance=balanced instance.number=5 variant=basic
  - instance=balanced instance.number=13 variant=shifts
  - instance=balanced instance.number=15 variant=seqdep
  - instance=balanced instance.number=19 variant=shifts_seqdep
  - instance=balanced instance.number=7 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=21 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=11 instance.family=variable variant.lots=variable
  - instance=balanced instance.number=3 instance.family=reconfigurable objective=tardiness
seconds: 1
proof_seconds: 0
seeds: 1
test_seeds: 1
trials: 24
ablation: false
