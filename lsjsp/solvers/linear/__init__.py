"""Linear and mixed-integer programs: their backends, and lot sizes for a fixed order."""
