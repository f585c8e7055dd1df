kind: proven
number: 1  # 1 to 48, by size; the even ones are the test half
