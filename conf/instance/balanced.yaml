# 32 shops in each of four families
kind: balanced
number: 1  # 1 to 8 are small, 9 to 16 middling, 17 to 24 large, 25 to 32 square; the even ones are the test half
family: thesis  # or flexible, variable (for variant.lots=variable), reconfigurable (with due dates)
