# A study that names no problems takes these: shops of about 100 and 400 operations, whose optima are planted.
train:
  - instance=planted instance.number=range(1,25,2) variant=seqdep
test:
  - instance=planted instance.number=range(2,25,2) variant=seqdep
seeds: 1
test_seeds: 2
