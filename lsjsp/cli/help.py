"""The commands, and what `--help` says of them."""

from typing import NamedTuple

EXIT_STATUS = "Exit status: 0 done; 1 a failed run or a broken rule; 2 bad input; 3 infeasible, or no schedule found."


class Command(NamedTuple):
    entry: str  # imported on use, so that help is instant
    summary: str
    details: str
    subject: str = ""
    composes: bool = True


_PROBLEM = """\
  instance=small|large|medium|wide|plant|workshop|factory
  instance=planted     with a known optimum: instance.number (1 to 36), or a new shop from
                       instance.seed, .operations, .machines, .lots, .route_length, .setup_share
  instance=planted_factory
                       no order need be late; with instance.seed, .operations, .lots,
                       .setup_share, .setters, .assemblies
  instance=proven      small shops with an optimum by milp: instance.number (1 to 48)
  instance=random      with instance.jobs, .machines, .seed, .unit_times, .demands, .route_length,
                       .setup_ratio, .changeover_spread, .matched_changeovers, .options,
                       .transfer, .dated, .assemblies, .configurations, .cycles
  instance=factories   like factory, with instance.seed and instance.jobs
  instance.outside_share, instance.lead_times, instance.people_shifts, instance.deadlines,
  instance.wait_share  draw these rules for random, workshop, factory or factories
  instance=taillard    with instance.number (1 to 80)
  instance=balanced    with instance.number (1 to 24)
  instance.function=FILE.function
                       your own generator, with its arguments as instance.settings.NAME
  instance.path=FILE   .xlsx .xls .ods .csv .json .yaml .fjs, or job-shop text; implies instance=file
  instance.format=classic|flexible|workers
                       of job-shop text whose numbers fit two formats
  instance.orders, instance.calendars, instance.changeovers, instance.materials,
  instance.resources   files with these tables, if they are not in the shop's own
  instance.columns.NAME=HEADER, instance.ignore=HEADER|SHEET, instance.dates=dmy|mdy,
  instance.decimal=point|comma, instance.encoding, instance.precision, instance.separator,
  instance.accept=GUESS, instance.skip=STATE, instance.keep=STATE, instance.version,
  instance.midnight=start|end, instance.case=exact, instance.words=FILE
                       settle what a table leaves open
  instance.readings=FILE
                       all those, as saved by lsjsp inspect FILE save=FILE
  instance.strict=true refuse a file that has warnings
  instance.demand, instance.max_lots, instance.shift_length, instance.min_lot_size,
  instance.max_lot_size, instance.lot_multiple, instance.start, instance.time_unit,
  instance.setters, instance.operators, instance.max_wait
                       replace the instance's own values
  variant=basic|shifts|seqdep|shifts_seqdep
                       for a file, by default what its shift length and changeovers call for;
                       with the rules variant.overtaking=false,
                       variant.lots=consistent|equal|variable, variant.intermingling=true,
                       variant.idling=true, variant.detached=false, variant.fixed_lots=false,
                       variant.setups=every_lot|new_step|new_job
  variant.constraint=FILE.function
                       your own rule, with variant.settings.NAME
  objective=makespan|tardiness|flow_time|setup_time|lots|energy|max_tardiness|tardy_jobs|earliness
                       for a file with due dates, by default tardiness;
                       add others with a weight, as in objective.makespan=2
  objective.function=FILE.function
                       your own measure, with objective.settings.NAME and objective.function_weight;
                       a front lists it as function
  objective=front 'objective.measures=[makespan,tardiness]'
                       the trade-offs between two or three of those
  objective=goals|scaled|compromise 'objective.measures=[tardiness,setup_time]'
                       decide between them, perhaps with 'objective.targets=[0,600]'
                       for goals, or with 'objective.importance=[2,1]'
"""
_STORE = "  tracking.uri         MLFLOW_TRACKING_URI, else outputs/mlflow.db\n"
_REFERENCES = "  references           outputs/references\n"

COMMANDS = {
    "run": Command(
        "run:run",
        "Solve a problem, check the schedule, and log the run",
        f"""keys (Hydra overrides; the first value is the default):
{_PROBLEM}\
  solver=ga|genetic|ga_thesis|milp|cpsat|dispatch, and for fronts also nsga2|spea2|moead;
                       from the literature: alternating|ga_two_phase|ga_rules|ga_islands|ga_lp|
                       ga_two_stage|ga_vns|split_merge|jaya|abc|pso|tabu
                       list a solver's settings with: solver=NAME --cfg job
                       and set those of ga's searches as solver.search.NAME
  solver.initialisation, .selection, .crossover, .mutation, .improvement, .replacement
                       any GA's slots: a built-in name, FILE.function, or a list of those
                       with settings as solver.operators.NAME.SETTING
  initial=PLAN         an earlier run's folder, or a schedule, to start from;
                       that run's instance, variant and objective are the defaults
  now='2027-01-05 10:00'
                       keep the work that has begun by then, and plan the rest
  freeze=8h            also keep the tasks that start within that time
  change_cost          what each changed task has to gain; 0 frees the search
  log=FILE.function    your own measure, or a list of them, only to be logged
  seed=0, threads=1
  budget.seconds, budget.evaluations
                       the first limit reached stops the run
{_STORE}\
  tracking.experiment  lsjsp
  resume=false         skip the runs that the experiment has finished
  rerun=false          make them again all the same
  timeout.startup=60, timeout.run=3600
                       seconds for an outside solver to start, and to run without budget.seconds
  hydra.run.dir        the run's folder; by default under outputs/runs
  hydra/launcher=basic|joblib|ray|submitit_slurm
  array_size=1000      on SLURM, the most jobs in the queue at once

examples:
  lsjsp run variant=shifts_seqdep solver=ga
  lsjsp run instance=large variant=shifts budget.seconds=30 threads=2
  lsjsp run solver=ga,milp 'seed=range(5)'
  lsjsp run solver=genetic solver.mutation=msi,mine.shift 'seed=range(10)'
  lsjsp run instance.path=shop.xlsx budget.seconds=10

{EXIT_STATUS}""",
    ),
    "bench": Command(
        "run:bench",
        "Run what a suite still lacks, then write its report",
        """keys:
  experiment=NAME      smoke, thesis, balanced, solvers, a file in ./experiments, or a path
  seeds=N              in place of the suite's own
  proof_seconds=0      for an exact solver on each problem without an optimum, and half as many for ga
  rerun=true           make the finished runs again
  any key of lsjsp run, for every run of the suite

examples:
  lsjsp bench experiment=smoke
  lsjsp bench experiment=solvers hydra/launcher=joblib""",
    ),
    "tune": Command(
        "tune:tune",
        "Run or resume an Optuna study of a solver's settings",
        f"""keys:
  experiment=NAME      tune_smoke, tune_ga_thesis, tune_genetic, tune_ga,
                       a file in ./experiments, or a path
  name                 of the study, to begin a new one from the same file
  trials, workers      how many trials in all, and processes here (one a core)
  storage              a PostgreSQL URL, for workers on several machines
{_STORE}\
  any other key of the study's file

example:
  lsjsp tune experiment=tune_smoke""",
    ),
    "report": Command(
        "store:report",
        "Compare the runs of an MLflow experiment",
        f"""keys:
  experiment=NAME      or several, as A,B; by default the one with the newest run
  output               a folder; outputs/reports/NAME
  target=1             the gap, in percent, of the time to target and the expected running time
  control=NAME         test only this solver against the rest, which takes fewer instances
  FOLDER ...           in place of an experiment: runs or sweeps, whose plans are set side by side
{_STORE}\
  any column of runs.csv, as a filter; values may be several, and may hold *

example:
  lsjsp report experiment=smoke solver=ga,dispatch 'variant=shifts*'""",
        composes=False,
    ),
    "inspect": Command(
        "inspect:inspect",
        "Show how a shop's file is read, and each machine's load, without solving",
        f"keys:\n  save=FILE            write the readings as YAML, with all warnings settled\n{_PROBLEM}\n"
        "example:\n  lsjsp inspect shop.xlsx instance.columns.demand=Lote save=readings.yaml",
        "FILE",
    ),
    "check": Command(
        "files:check_schedule",
        "Check anyone's schedule (.csv or .xlsx) against a problem",
        f"keys:\n{_PROBLEM}\nexample:\n  lsjsp check schedule.csv instance=large variant=shifts\n\n{EXIT_STATUS}",
        "SCHEDULE",
    ),
    "submit": Command(
        "files:submit",
        "Check a schedule, and store it as the best known if it is",
        f"keys:\n  by=NAME              who found it\n{_REFERENCES}{_PROBLEM}\n"
        "example:\n  lsjsp submit schedule.csv instance=large variant=shifts 'by=our annealer'",
        "SCHEDULE",
    ),
    "pack": Command(
        "sharing:pack",
        "Write an experiment's runs, instances, schedules and references into one file",
        f"keys:\n  experiment=NAME      or several, as A,B; by default the one with the newest run\n"
        "  source=false         true adds the source of your own solvers\n"
        f"{_STORE}{_REFERENCES}\nexample:\n  lsjsp pack smoke.zip experiment=smoke",
        "FILE.zip",
        composes=False,
    ),
    "merge": Command(
        "sharing:merge",
        "Check a pack or another outputs folder, and add its runs to the store",
        "keys:\n  experiment=NAME      take only this one\n"
        "  tracking.experiment  where the runs go; by default they keep theirs\n"
        "  'functions=[FILE.function,...]'\n"
        "                       your copies of the runs' own measures and constraints, to check them with\n"
        f"{_STORE}{_REFERENCES}\nexample:\n  lsjsp merge smoke.zip",
        "FILE.zip|FOLDER",
        composes=False,
    ),
    "rerun": Command(
        "sharing:rerun",
        "Make a run again, from its folder or its MLflow id, and say whether the schedule is the same",
        f"keys:\n{_STORE}  tracking.experiment  reruns\n  hydra.run.dir, references, pages, timeout.*\n"
        "                       as for lsjsp run\n  solver.NAME          a secret, which was not stored\n"
        "\nExit status: 0 the same schedule; 1 another; 2 bad input.",
        "RUN",
    ),
    "export": Command(
        "files:export",
        "Write an instance as .json or .xlsx, or a sweep of problems with their best schedules into a folder",
        f"""keys:
{_PROBLEM}{_REFERENCES}
examples:
  lsjsp export shop.xlsx instance=medium
  lsjsp export library instance=planted 'instance.number=range(1,37)' variant=basic,shifts,seqdep,shifts_seqdep""",
        "FILE|FOLDER",
    ),
    "draw": Command(
        "store:draw",
        "Make the charts and workbook of a run, from its folder or its MLflow id",
        f"keys:\n  point=N              only the workbook of that point of a front\n"
        f"  objective=...        the same for the point that is best by it, with the keys of run\n{_STORE}",
        "RUN",
        composes=False,
    ),
    "log": Command(
        "store:log",
        "Send the runs under a folder that missed their store",
        f"keys:\n{_STORE}\nexample:\n  lsjsp log outputs tracking.uri=http://127.0.0.1:5000",
        "FOLDER",
        composes=False,
    ),
    "ui": Command(
        "ui:ui",
        "Start the MLflow UI on loopback",
        f"keys:\n  port                 5000, or any free one\n  experiment=NAME      the one to link to\n{_STORE}",
        composes=False,
    ),
}
