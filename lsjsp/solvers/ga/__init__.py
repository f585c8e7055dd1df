"""`solver=ga`: a memetic algorithm."""
