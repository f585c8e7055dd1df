# a generated shop
kind: random
jobs: 4
machines: 4
seed: 0
# The next three take the least and the most, as [1,19], or one number. null is the thesis's range.
unit_times: null  # 1 to 19
demands: null  # 50
route_length: null  # 1 to machines
setup_ratio: null  # the mean setup over the mean time of a job's whole demand at a step; null is setups of 50 to 99
changeover_spread: null  # 0 to 1: how far changeovers lie from their mean, as a share of it; null is a third
matched_changeovers: false  # their diagonal and mean are the plain setups; else the diagonal is free
options: 1  # the most machines that can do a step
transfer: 0  # the longest transfer
dated: false  # releases, due dates, weights, power and a working week
assemblies: 0  # how many of the jobs are made of two further ones
configurations: 1  # of every other machine
cycles: 1  # the most units in a cycle, on every third machine
wait_share: null  # of the steps, which have instance.max_wait; null is all
outside_share: null  # of the orders, which get a step at a supplier
lead_times: null  # the least and the most at the supplier; null is 1 to 3 working days, or shifts in a shop without a week
people_shifts: null  # 1 to 3: the shifts that setters and operators work on weekdays; null is always
deadlines: null  # how many orders get one
