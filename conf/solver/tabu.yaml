name: tabu
effort: 18594  # evaluations without gain, for each operation, before it starts anew
tenure: 2  # iterations, beside the lots per machine
thrift: 0.9  # what a change of machine is charged for each unit of work that it adds
