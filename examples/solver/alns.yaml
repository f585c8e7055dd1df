name: alns
_target_: alns.ALNS
heat: 0.005
reaction: 0.1
tries: 5
moves: 2000
slack: 0.005
