"""Shops whose optimum is known at any size, because their data is made to fit a schedule.

The idea is that of Da Col and Teppan (2022) for the classic job shop. `filling` draws the schedule, and `shop` derives
the data from it. `library` and `factory` are the two kinds of shop that users ask for.
"""
