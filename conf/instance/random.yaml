kind: random
jobs: 4
machines: 4
seed: 0
options: 1  # the most machines that can do a step
transfer: 0  # the longest transfer
dated: false  # releases, due dates, weights, power and a working week
assemblies: 0  # how many of the jobs are made of two further ones
configurations: 1  # of every other machine
cycles: 1  # the most units in a cycle, on every third machine
