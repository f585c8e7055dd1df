# The studies of the literature's methods share these terms, so that each method gets the same tuning.
# All problems are from the development half, and cover the league's divisions. The thesis's four variants are tuned
# against planted optima. The other three divisions have no shops with known optima, so their best known values serve.
train:
  - instance=planted instance.number=1,13 variant=basic
  - instance=planted instance.number=3,15 variant=shifts
  - instance=planted instance.number=5,17 variant=seqdep
  - instance=planted instance.number=7,19 variant=shifts_seqdep
  - instance=balanced instance.number=13 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=5 instance.family=variable variant.lots=variable
  - instance=balanced instance.number=9 instance.family=reconfigurable objective=tardiness
# Half of these are not planted, as in the league. Settings that suit only planted shops should lose here.
test:
  - instance=planted instance.number=9,21 variant=basic,shifts_seqdep
  - instance=planted instance.number=11,23 variant=shifts,seqdep
  - instance=balanced instance.number=1,17 variant=basic,shifts_seqdep
  - instance=balanced instance.number=11,19 variant=shifts,seqdep
  - instance=balanced instance.number=7,21 instance.family=flexible variant=seqdep
  - instance=balanced instance.number=11,23 instance.family=variable variant.lots=variable
  - instance=balanced instance.number=3,15 instance.family=reconfigurable objective=tardiness
seconds: 1
proof_seconds: 0
seeds: 1
test_seeds: 1
trials: 36
ablation: false
