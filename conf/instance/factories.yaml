kind: factories
seed: 1  # odd ones are for development, and even ones for tests
jobs: 60  # orders; more of them take more weeks
