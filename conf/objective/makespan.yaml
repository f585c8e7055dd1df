makespan: 1
