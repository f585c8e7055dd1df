# your own shop, which instance.path=FILE implies
kind: file
path: ???  # .json, .yaml, .csv, .xlsx, .xls, .ods, or a classic or flexible job shop as text
orders: null  # these eight are .csv or .xlsx files, for tables that are not in the shop's own
parts: null
machines: null
calendars: null
changeovers: null
materials: null  # the bill of material
resources: null  # how many setters, operators and tools there are
progress: null  # what is done of each order and step, and what the machines are running
encoding: null  # of text that is not Unicode, such as cp1250
decimal: null  # point or comma, where a table leaves it open
format: null  # classic, flexible or workers, where the numbers of a job shop fit two formats
number: null  # which job shop, if the file holds several
dates: null  # dmy or mdy, where the dates leave it open
precision: null  # the decimals that times are rounded to; by default 6
separator: null  # between the machines in one cell, or none
ignore: null  # a header or a sheet, or a list of them
where: null  # a condition on rows, such as Plant=A or Valid to>=start, or a list of them
time_per: null  # unit, lot, order or base_quantity: what the processing times are for
accept: null  # the guesses that are right, as their warnings name them
skip: null  # states whose rows are left out
keep: null  # states whose rows are planned
version: null  # of the routings, where a part has several
midnight: null  # start or end: of its day, for a last day at 00:00
case: null  # exact, if names in another letter case are other names
words: null  # a YAML file of further spellings
readings: null  # a YAML file of the keys above, from lsjsp inspect FILE save=FILE
strict: false  # refuse a file that has warnings
columns:  # the header of each, where it is not found by itself; columns.TABLE.NAME is for one table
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
  remaining: null
  done: null
  priority: null
  scrap: null
  yield: null
  status: null
  cancelled: null
  held: null
  active: null
  finished: null
  queue: null
  wait: null
  outside: null
  efficiency: null
  version: null
  last_day: null
  available: null
  break: null
  break_from: null
  break_to: null
  line: null
  after: null
  parent: null
  component: null
  quantity_per: null
  level: null
  count: null
  setter: null
  operator: null
  tool: null
  resource: null
  label: null
  role: null
  configuration: null
  units_per_cycle: null
  until: null
  firm_date: null
  is_firm: null
  max_wait: null
  max_queue: null
  no_wait: null
  lead_time: null
  outsourced: null
  supplier: null
  sent: null
  who: null
  present: null
  unit: null
  is_alternative: null
  is_primary: null
  alternative_to: null
  operation_name: null
  scrapped: null
  material_date: null
  fixed: null
  valid_from: null
  valid_to: null
  group: null
  down: null
  available_from: null
  rate: null
