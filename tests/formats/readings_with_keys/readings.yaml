# How lsjsp reads this export: give it as instance.readings. `read` only serves to notice a change.
format_version: 1
columns:
  routings.setup: X
accept:
- units.assumed.x
where:
- Plant=North
time_per: order
read:
  routings:
    Part: part
    Qty: demand
    Machine: machine
    Run (min): unit_time
    X: setup
    Plant: chooses rows
