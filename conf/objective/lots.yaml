lots: 1
