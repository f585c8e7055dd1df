name: tabu
effort: 1000  # evaluations without gain, for each operation, before it starts anew
tenure: 4  # iterations, beside the lots per machine
thrift: 0.4  # what a change of machine is charged for each unit of work that it adds
