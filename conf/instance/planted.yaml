# with a known optimum: one of a library, or a new shop
kind: planted
number: null  # 1 to 12 have about 100 operations, 13 to 24 about 400, 25 to 36 about 2,000; the even ones are the test half
# Any of these makes a new shop, in place of one from the library. The comments give the defaults.
seed: null  # 0
operations: null  # 400
machines: null  # so many that there are about twice as many jobs
lots: null  # 4; or the least and the most, as [1,3]
route_length: null  # all machines; or the least and the most steps that a job aims at, as [3,6]
setup_share: null  # 0.15 of the time of a machine with setups; at most 0.4
