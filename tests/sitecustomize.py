"""For each process that a test starts: MLflow's server and Ray would spend much of their start collecting."""

import gc

gc.set_threshold(100_000)
