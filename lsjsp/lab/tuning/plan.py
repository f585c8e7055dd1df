"""All that a study needs, read and validated before anything is solved."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from optuna.distributions import FloatDistribution

from lsjsp.lab.config import experiments
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.overrides import expand
from lsjsp.lab.config.planner import Planner
from lsjsp.lab.config.plugins import SolverSpec
from lsjsp.lab.config.shell import words
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.report.typeset import counted
from lsjsp.lab.running.runner import vet
from lsjsp.lab.tracking.address import store_uri
from lsjsp.lab.tuning.conditions import switching_on
from lsjsp.lab.tuning.config import CommandLine, StudyConfig, read_config
from lsjsp.lab.tuning.ranges import samples
from lsjsp.lab.tuning.space import Params, SearchSpace, search_space
from lsjsp.lab.tuning.storage import Storage, folder_of, storage_at
from lsjsp.lab.tuning.strategy import Strategy
from lsjsp.model.errors import InputError, at

# The names of three terms in a stored identity.
SPACE = "search space"
HELD_OUT = "held-out problems"
PAIRED = "kind of pruner"


@dataclass(frozen=True)
class Plan:
    """A plan is a study that is ready to run. Workers get a copy of it."""

    config: StudyConfig
    space: SearchSpace
    strategy: Strategy
    train: list[RunSpec]
    test: list[RunSpec]  # empty if no problems are held out
    first_trials: list[Params]  # the defaults, and then the user's guesses
    tracking_uri: str
    folder: Path
    config_dirs: list[Path]  # with which the user's code is found

    @property
    def solver(self) -> SolverSpec:
        """Return the solver with its defaults."""
        return self.space.solver

    @property
    def final_problems(self) -> list[RunSpec]:
        """Return the problems on which the winner meets the defaults, with new seeds."""
        return self.test or self.train

    @property
    def limits(self) -> dict[str, Any]:
        """Return the budget of every run, by its keys under `budget`."""
        limits = {"seconds": self.config.seconds, "evaluations": self.config.evaluations}
        return {key: limit for key, limit in limits.items() if limit is not None}

    @property
    def score_name(self) -> str:
        """Return the score in words."""
        return self.config.score.replace("_", " ")

    @property
    def description(self) -> str:
        """Return the terms of the study in words."""
        budget = " or ".join(f"{limit:,.10g} {unit}" for unit, limit in self.limits.items())
        runs = f"{counted(len(self.train), 'problem')} × {counted(self.config.seeds, 'seed')}"
        held_out = counted(len(self.test), "problem") if self.test else "nothing"
        return (
            f"{self.solver.name} is tuned on {runs}, with {budget} for each run, by {self.strategy.sampler_name} and "
            f"{self.strategy.pruner_name}. The study holds out {held_out}."
        )

    @property
    def identity(self) -> dict[str, Any]:
        """Return the terms that must not change while a study runs, or its scores could not be compared."""
        ranges = {
            setting: {key: value for key, value in asdict(values).items() if value is not None}
            for setting, values in self.space.ranges.items()
        }
        return {
            SPACE: ranges,
            "training problems": [spec.problem.fingerprint for spec in self.train],
            **{f"solver.{key}": value for key, value in self.solver.recorded.items()},
            HELD_OUT: [spec.problem.fingerprint for spec in self.test],
            "score": self.config.score,
            "evaluations": self.config.evaluations,
            "seconds": self.config.seconds,
            "seeds": self.config.seeds,
            PAIRED: self.strategy.pairs_problems,
        }

    def storage(self) -> Storage:
        """Return the place where the study's trials are kept."""
        return storage_at(self.config.name, self.folder, self.config.storage)


def load_plan(arguments: Sequence[str], folders: Sequence[Path]) -> Plan:
    """Return the plan for the arguments of `lsjsp tune`. `folders` hold the user's configs."""
    command_line = CommandLine.of(arguments)
    file = None
    document: dict[str, Any] = {}
    if "experiment" in command_line.study_values:
        file, document = experiments.load(command_line.study_values.pop("experiment"), folders, study=True)
        folders = [*folders, file.parent]
    with at(file) if file else nullcontext():
        config = read_config(command_line, file, document)
        planner = Planner(Composer(folders))
        train, test = _training_and_test_problems(planner, config, command_line)
        prefix = "space" if file else "solver"
        space = search_space(train[0].solver, config.space, prefix)
        guesses = _guesses(space, config.first_trials)
        _vet_solver(space, guesses, prefix)
        strategy = Strategy.of(config, space)
    config.name = config.name or f"{space.solver.name}_study"
    config.tracking.experiment = config.tracking.experiment or config.name
    has_users_code = space.solver.outside or space.solver.functions
    return Plan(
        config=config,
        space=space,
        strategy=strategy,
        train=train,
        test=test,
        first_trials=[space.as_trial({}), *guesses.values()],
        tracking_uri=store_uri(config.tracking.uri),
        folder=folder_of(config.name),
        config_dirs=planner.composer.folders if has_users_code else [],
    )


def _training_and_test_problems(
    planner: Planner, config: StudyConfig, command_line: CommandLine
) -> tuple[list[RunSpec], list[RunSpec]]:
    """Return both lists. The command line applies to every line of them; without `train`, its shops are trained on."""
    solver = words(config.solver if "=" in config.solver else f"solver={config.solver}")
    solver += command_line.solver_overrides
    shared = [*command_line.rule_overrides, *solver]
    if config.train is None:
        train = _problems(planner, "train", [""], [*command_line.instance_overrides, *shared])
    else:
        shared = [*command_line.instance_overrides, *shared]
        train = _problems(planner, "train", config.train, shared)
    if config.test is None:
        return train, []
    test = _problems(planner, "test", config.test, shared)
    trained_on = {spec.problem.fingerprint for spec in train}
    for spec in test:
        if spec.problem.fingerprint in trained_on:
            raise InputError(f"{spec.problem_label} is in both train and test; a held-out problem must be new")
    return train, test


def _problems(planner: Planner, key: str, lines: Any, overrides: Sequence[str]) -> list[RunSpec]:
    """Return a spec for each distinct problem that the lines of overrides sweep over."""
    by_fingerprint = {}
    for label, line in experiments.entries([lines] if isinstance(lines, str) else lines, key):
        for cell in expand([*line, *overrides]):
            spec = planner.spec(cell, label)
            if spec.problem.why_infeasible:
                raise InputError(f"{key}: {spec.problem_label}: {spec.problem.why_infeasible}")
            by_fingerprint[spec.problem.fingerprint] = spec
    return list(by_fingerprint.values())


def _guesses(space: SearchSpace, first_trials: Sequence[Any]) -> dict[str, Params]:
    """Return the user's first trials, by their places in the study's file."""
    guesses = {}
    for number, given in enumerate(first_trials, 1):
        place = f"first_trials, entry {number}"
        with at(place):
            guesses[place] = space.checked_trial(given)
    return guesses


def _vet_solver(space: SearchSpace, guesses: Mapping[str, Params], prefix: str) -> None:
    """Build the solver with samples of every range and with every guess, so that a bad value shows now."""
    solvers_by_place = {place: [space.solver_with(params)] for place, params in guesses.items()}
    hints = {}
    for setting, distribution in space.distributions.items():
        place = f"{prefix}.{setting}"
        switches = switching_on(space.conditions, setting)
        solvers_by_place[place] = [space.solver_with(switches | {setting: value}) for value in samples(distribution)]
        if isinstance(distribution, FloatDistribution) and type(space.all_defaults[setting]) is int:
            hints[place] = ". For whole numbers, write int(interval(LOW,HIGH))"
    try:  # all at once, since the user's code needs a process for each call
        vet(solver for solvers in solvers_by_place.values() for solver in solvers)
    except InputError:
        for place, solvers in solvers_by_place.items():
            try:
                vet(solvers)
            except InputError as error:
                raise InputError(f"{place}: {error}{hints.get(place, '')}") from None
        raise
