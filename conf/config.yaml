defaults:
  - _self_
  - instance: small
  - variant: basic
  - solver: ga
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

instance:  # these replace the instance's own values
  demand: null
  max_lots: null
  shift_length: null
seed: 0
threads: 1
budget:  # the first limit reached stops the run; with neither, each solver has its own end
  seconds: null
  evaluations: null
timeout:  # seconds, for solvers from outside
  startup: 60
  run: 3600  # where budget.seconds is not set
tracking:
  uri: null  # MLFLOW_TRACKING_URI, else outputs/mlflow.db
  experiment: lsjsp
references: outputs/references  # the folder of best schedules and bounds that runs improve
resume: false  # skip the runs that the experiment has finished already
rerun: false  # make them again all the same, also in a suite
pages: null  # charts and workbook; by default for a single run, and not in a sweep

hydra:
  job:
    name: lsjsp
  run:
    dir: outputs/runs/${now:%Y-%m-%d_%H-%M-%S_%f}
  sweep:
    dir: outputs/sweeps/${now:%Y-%m-%d_%H-%M-%S_%f}
    subdir: ${hydra.job.num}
