kind: taillard
number: 1  # 1 to 80
