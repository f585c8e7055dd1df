measures: null  # two or three, as in [makespan,tardiness]
