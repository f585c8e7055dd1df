# small shops with an optimum by milp
kind: proven
number: 1  # 1 to 48, by size; the even ones are the test half
