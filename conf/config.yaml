# `lsjsp run --help` shows these keys with the comments beside them, and an option with the comment that begins its file.
defaults:
  - _self_
  - instance: small
  - variant: auto  # what a file's data calls for; basic for our own instances
  - objective: auto  # tardiness for a file with due dates; otherwise makespan
  - solver: ga  # nsga2, spea2 and moead are for fronts
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

instance:  # these replace the instance's own values
  demand: null
  max_lots: null
  shift_length: null
  min_lot_size: null
  max_lot_size: null
  lot_multiple: null
  setters: null  # so many; a shop that names none then needs one for every setup
  operators: null  # the same, for all work
  max_wait: null  # after every step; 0 is the no-wait shop
  start: null  # the date and time of time 0
  time_unit: null  # seconds, minutes or hours
variant:
  overtaking: false  # a job's lots may change their order between steps
  lots: consistent  # or equal, or variable: other lots at every step
  fixed_lots: false  # every job uses all its max_lots
  intermingling: true  # other work may come between a job's lots on a machine
  idling: true  # a machine may wait between a job's lots
  detached: false  # a setup need not wait for its lot
  setups: every_lot  # or new_step, or new_job
  constraint: null  # FILE.function: a rule of your own, with variant.settings.NAME for its further arguments
objective:  # weights; objective=NAME sets that one to 1
  makespan: 0
  tardiness: 0
  flow_time: 0
  setup_time: 0
  lots: 0
  energy: 0
  max_tardiness: 0
  tardy_jobs: 0
  earliness: 0
log: null  # FILE.function, or a list of them: measures of your own that are only logged
initial: null  # a schedule, or a run's folder, to start from
now: null  # a date and time, or a number: what has begun by then is kept, and nothing else starts earlier
freeze: null  # such as 8h: the tasks that start within that time from now are kept too
change_cost: null  # of the objective, for each task of initial that changes. 0 frees the search; see docs/reference/replanning.md
seed: 0
threads: 1  # of one run
budget:  # the first limit reached stops the run; with neither, each solver has its own end
  seconds: null
  evaluations: null
timeout:  # seconds, for solvers from outside
  startup: 60  # for its import and its constructor, or until a command is ready
  run: 3600  # where budget.seconds is not set
tracking:
  uri: null  # MLFLOW_TRACKING_URI, else outputs/mlflow.db
  experiment: lsjsp
references: outputs/references  # the folder of best schedules and bounds that runs improve
resume: false  # skip the runs that the experiment has finished already
rerun: false  # make them again all the same, also in a suite
array_size: 1000  # on SLURM: the most jobs in the queue at once
pages: null  # charts and workbook; by default for a single run, and not in a sweep

hydra:
  job:
    name: lsjsp
  run:
    dir: outputs/runs/${now:%Y-%m-%d_%H-%M-%S_%f}
  sweep:
    dir: outputs/sweeps/${now:%Y-%m-%d_%H-%M-%S_%f}
    subdir: ${hydra.job.num}
