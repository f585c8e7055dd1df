name: differential
_target_: differential.Differential
population_size: 60
recombination: 0.2
