name: split_merge
effort: 63  # evaluations of one ordering, for each operation
patience: 4  # rounds without gain before it starts anew
heat: 0.12  # of annealing at first, in mean lengths of an operation
tries: 3  # moves without gain, for each lot, that end the merging
merge_share: 0.53  # of the moves; the others resize
