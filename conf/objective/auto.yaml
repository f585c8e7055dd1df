makespan: 1  # for a file with due dates: tardiness
