"""These are the commands, and what `--help` says of them. The keys of the config are added by `keys`."""

from collections.abc import Sequence
from dataclasses import dataclass, field

EXIT_STATUS = "Exit status: 0 done; 1 a failed run or a broken rule; 2 bad input; 3 infeasible, or no schedule found."

_PROBLEM = ("instance", "variant", "objective")
_STORE = {"tracking.uri": "MLFLOW_TRACKING_URI, else outputs/mlflow.db"}
_EXPERIMENTS = {"experiment=NAME": "or several, as A,B; by default the one with the newest run"}


@dataclass(frozen=True, kw_only=True)
class Command:
    """A command is a function of the parsed arguments that returns an exit status, and the help on it."""

    function: str  # imported on use, so that no command waits for another's libraries
    summary: str
    subject: str = ""  # the name of its positional argument
    composes: bool = False  # whether it takes --config-dir
    sections: Sequence[str] | None = ()  # the top-level keys of the config that it takes; None is all of them
    chosen: Sequence[str] = ()  # the options of the config whose keys its help always explains
    keys: dict[str, str] = field(default_factory=dict)  # those that are not in the config, with their meanings
    examples: Sequence[str] = ()
    exit_status: str = ""


COMMANDS = {
    "run": Command(
        function="lsjsp.cli.run:run",
        summary="Solve a problem, check the schedule, and log the run",
        composes=True,
        sections=None,
        keys={
            "hydra.run.dir": "the run's folder; by default under outputs/runs",
            "hydra/launcher=basic|joblib|ray|submitit_slurm": "where the runs of a sweep are made",
        },
        examples=(
            "variant=shifts_seqdep solver=ga",
            "instance=large variant=shifts budget.seconds=30 threads=2",
            "solver=ga,milp 'seed=range(5)'",
            "solver=genetic solver.mutation=msi,mine.shift 'seed=range(10)'",
            "instance.path=shop.xlsx budget.seconds=10",
        ),
        exit_status=EXIT_STATUS,
    ),
    "bench": Command(
        function="lsjsp.cli.bench:bench",
        summary="Run what a suite still lacks, then write its report",
        composes=True,
        keys={
            "experiment=NAME": "smoke, thesis, balanced, solvers, a file in ./experiments, or a path",
            "seeds=N": "in place of the suite's own",
            "division=NAME": "run only this division of the suite, or several",
            "pack=FILE": "the shipped results that solver=NAME joins, in place of the suite's own; null for none",
            "proof_seconds=0": "for an exact solver on each problem without an optimum, and half as many for ga",
            "rerun=true": "make the finished runs again",
            "any key of lsjsp run": "for every run of the suite",
        },
        examples=("experiment=smoke", "experiment=solvers hydra/launcher=joblib"),
    ),
    "tune": Command(
        function="lsjsp.cli.tune:tune",
        summary="Run or resume an Optuna study of a solver's settings",
        composes=True,
        keys={
            "name": "of the study; the same command again resumes it",
            "solver=NAME": "the solver to tune",
            "solver.SETTING=SWEEP": "interval(0,1), int(interval(2,9)), tag(log,...), range(0,50,5) or choice(a,b)",
            "instance, variant, objective": "as for lsjsp run; by default, shops with planted optima",
            "budget.seconds, budget.evaluations": "of every run; 0.5 seconds without a file",
            "experiment=NAME": "a study's file: tune_smoke, tune_ga, one in ./experiments, or a path",
            "sampler._target_, pruner._target_": "any of Optuna's classes, with its arguments as sampler.NAME",
            "trials, workers": "how many trials in all, and processes here (one a core)",
            "storage": "a PostgreSQL URL, for workers on several machines",
            **_STORE,
            "any other key of the study's file": "",
        },
        examples=(
            "name=rates solver=ga_thesis 'solver.mutation_rate=interval(0,1)' trials=50",
            "experiment=tune_smoke",
        ),
    ),
    "report": Command(
        function="lsjsp.cli.report:report",
        summary="Compare the runs of an MLflow experiment",
        keys={
            **_EXPERIMENTS,
            "FOLDER ...": "in place of an experiment: runs or sweeps, whose plans are set side by side",
            "output": "a folder; outputs/reports/NAME",
            "target=1": "the gap, in percent, of the time to target and the expected running time",
            "control=NAME": "test only this solver against the rest, which takes fewer instances",
            **_STORE,
            "any column of runs.csv": "a filter; values may be several, and may hold *",
        },
        examples=("experiment=smoke solver=ga,dispatch 'variant=shifts*'",),
    ),
    "inspect": Command(
        function="lsjsp.cli.inspect:inspect",
        summary="Show how a shop's file is read, and each machine's load, without solving",
        subject="FILE",
        composes=True,
        sections=_PROBLEM,
        chosen=("instance=file",),
        keys={"save=FILE": "write the readings as YAML, with all warnings settled"},
        examples=("shop.xlsx instance.columns.demand=Lote save=readings.yaml",),
    ),
    "check": Command(
        function="lsjsp.cli.check:check_schedule",
        summary="Check anyone's schedule (.csv or .xlsx) against a problem",
        subject="SCHEDULE",
        composes=True,
        sections=_PROBLEM,
        examples=("schedule.csv instance=large variant=shifts",),
        exit_status=EXIT_STATUS,
    ),
    "submit": Command(
        function="lsjsp.cli.check:submit",
        summary="Check a schedule, and store it as the best known if it is",
        subject="SCHEDULE",
        composes=True,
        sections=(*_PROBLEM, "references"),
        keys={"by=NAME": "who found it"},
        examples=("schedule.csv instance=large variant=shifts 'by=our annealer'",),
    ),
    "pack": Command(
        function="lsjsp.cli.sharing:pack",
        summary="Write an experiment's runs, instances, schedules and references into one file",
        subject="FILE.zip|FILE.json.gz",
        sections=("references",),
        keys={
            "FILE.json.gz": "a small table of the results alone, for a suite to ship",
            **_EXPERIMENTS,
            "source=false": "true adds the source of your own solvers",
            **_STORE,
        },
        examples=("smoke.zip experiment=smoke", "smoke.json.gz experiment=smoke"),
    ),
    "merge": Command(
        function="lsjsp.cli.sharing:merge",
        summary="Check a pack or another outputs folder, and add its runs to the store",
        subject="FILE.zip|FOLDER",
        sections=("references",),
        keys={
            "experiment=NAME": "take only this one",
            "tracking.experiment": "where the runs go; by default they keep theirs",
            "'functions=[FILE.function,...]'": "your copies of the runs' measures and constraints, to check them with",
            **_STORE,
        },
        examples=("smoke.zip",),
    ),
    "rerun": Command(
        function="lsjsp.cli.sharing:rerun",
        summary="Make a run again, from its folder or its MLflow id, and say whether the schedule is the same",
        subject="RUN",
        composes=True,
        sections=("references", "pages", "timeout"),
        keys={
            **_STORE,
            "tracking.experiment=reruns": "",
            "hydra.run.dir": "the new run's folder",
            "solver.NAME": "a secret, which was not stored",
        },
        exit_status="Exit status: 0 the same schedule; 1 another; 2 bad input.",
    ),
    "export": Command(
        function="lsjsp.cli.export:export",
        summary="Write an instance as .json or .xlsx, or a sweep of problems with their best schedules into a folder",
        subject="FILE|FOLDER",
        composes=True,
        sections=(*_PROBLEM, "references"),
        examples=(
            "shop.xlsx instance=medium",
            "library instance=planted 'instance.number=range(1,37)' variant=basic,shifts,seqdep,shifts_seqdep",
        ),
    ),
    "draw": Command(
        function="lsjsp.cli.draw:draw",
        summary="Make the charts and workbook of a run, from its folder or its MLflow id",
        subject="RUN",
        keys={
            "point=N": "only the workbook of that point of a front",
            "objective=...": "the same for the point that is best by it, with the keys of run",
            **_STORE,
        },
    ),
    "log": Command(
        function="lsjsp.cli.log:log",
        summary="Send the runs under a folder that missed their store",
        subject="FOLDER",
        keys=_STORE,
        examples=("outputs tracking.uri=http://127.0.0.1:5000",),
    ),
    "ui": Command(
        function="lsjsp.cli.ui:ui",
        summary="Start the MLflow UI on loopback",
        keys={"port": "the store's last one, at first 5000", "experiment=NAME": "the one to link to", **_STORE},
    ),
}


def details_of(name: str, arguments: Sequence[str]) -> str:
    """Return the end of a command's help: its keys, examples and exit status. The arguments may choose options."""
    from lsjsp.cli.keys import describe_keys, entry  # which loads Hydra

    command = COMMANDS[name]
    lines = describe_keys(command.sections, [*command.chosen, *arguments])
    lines += [entry(key, meaning) for key, meaning in command.keys.items()]
    paragraphs = ["keys:\n" + "\n".join(lines)]
    if command.sections is None or "instance" in command.sections:
        option = "solver=ga" if command.sections is None else "instance=random"
        paragraphs.append(f"The first value is the default. lsjsp {name} {option} --help explains that option's keys.")
    if command.examples:
        paragraphs.append("examples:\n" + "\n".join(f"  lsjsp {name} {example}" for example in command.examples))
    if command.exit_status:
        paragraphs.append(command.exit_status)
    return "\n\n".join(paragraphs)
