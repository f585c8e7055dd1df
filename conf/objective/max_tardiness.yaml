max_tardiness: 1
