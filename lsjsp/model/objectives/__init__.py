"""What is minimised: the measures, the user's functions, fronts, and ways of deciding."""
