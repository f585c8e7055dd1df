# Taillard's 80 job shops
kind: taillard
number: 1  # 1 to 80
