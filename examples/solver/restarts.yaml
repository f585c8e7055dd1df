name: restarts
_target_: restarts.RandomRestarts  # FILE.Class, with FILE.py beside this YAML
tries: 2000
lots: 3
