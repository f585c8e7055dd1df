name: greedy
_target_: greedy.Greedy
noise: 0.002
