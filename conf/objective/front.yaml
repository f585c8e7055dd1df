# the trade-offs between two or three measures, as 'objective.measures=[makespan,tardiness]'
measures: null  # two or three, as in [makespan,tardiness]
