"""The decoder, which turns lot sizes, machines and an order of operations into times.

`solution.decode` shows the whole way: `arranging` makes the order feasible, `placing` starts each operation as early
as it can and writes a `timetable`, and `objective` prices that.
"""
