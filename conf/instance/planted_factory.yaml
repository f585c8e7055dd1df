# a factory in which no order need be late
kind: planted_factory
seed: null  # 0. Odd ones are for development, and even ones for tests
operations: null  # 2000; at least 1000
lots: null  # 4; or the least and the most, as [1,3]
setup_share: null  # 0.15 of the time of a machine with setups; at most 0.4
assemblies: 0  # how many orders need the units of another. instance.setters is planted too
