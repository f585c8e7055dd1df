name: split_merge
effort: 100  # evaluations of one ordering, for each operation
patience: 3  # rounds without gain before it starts anew
heat: 0.1  # of annealing at first, in mean lengths of an operation
tries: 5  # moves without gain, for each lot, that end the merging
merge_share: 0.5  # of the moves; the others resize
