# meet a target for each measure
decide: goals
measures: null  # two or three, as in [tardiness,setup_time]; the first goes first
targets: null  # one for each measure, by default 0; only the excess counts
importance: null  # a weight for each excess, in place of their order
