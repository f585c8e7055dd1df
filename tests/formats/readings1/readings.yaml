# How lsjsp reads this export: give it as instance.readings. `read` only serves to notice a change.
format_version: 1
columns:
  demand: Lote
ignore:
- Factor
keep:
- Z9
dates: dmy
read:
  routings:
    Part: part
    Lote: demand
    Machine: machine
    Run (min): unit_time
    Status: status
    Due: due
    Factor: unused
