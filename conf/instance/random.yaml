kind: random
jobs: 4
machines: 4
seed: 0
