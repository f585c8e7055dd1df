kind: plant
