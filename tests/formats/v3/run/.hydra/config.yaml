instance:
  demand: null
  max_lots: null
  shift_length: null
  min_lot_size: null
  max_lot_size: null
  lot_multiple: null
  start: null
  time_unit: null
  kind: file
  path: shop.json
  orders: null
  calendars: null
  changeovers: null
  encoding: null
  decimal: null
  number: null
  dates: null
  precision: null
  separator: null
  ignore: null
  columns:
    job: null
    order: null
    part: null
    machine: null
    demand: null
    step: null
    unit_time: null
    setup: null
    transfer: null
    alternatives: null
    base_quantity: null
    shift_length: null
    max_lots: null
    min_lot_size: null
    max_lot_size: null
    lot_multiple: null
    pallet: null
    release: null
    due: null
    weight: null
    family: null
    days: null
    date: null
    from: null
    to: null
    kind: null
    period: null
    busy: null
    idle: null
variant:
  overtaking: false
  lots: consistent
  intermingling: true
  detached: false
  setups: every_lot
  name: basic
objective:
  makespan: 0
  tardiness: 0
  flow_time: 0
  setup_time: 0
  lots: 0
  energy: 0
  measures:
  - makespan
  - energy
initial: null
seed: 0
threads: 1
budget:
  seconds: null
  evaluations: 400
timeout:
  startup: 60
  run: 3600
tracking:
  uri: http://127.0.0.1:53231
  experiment: lsjsp
references: outputs/references
resume: false
rerun: false
pages: false
solver:
  name: nsga2
  population_size: 48
  crossover_rate: 0.9
  mutation_rate: 0.9
  genes: 3
