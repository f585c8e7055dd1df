tardiness: 1
