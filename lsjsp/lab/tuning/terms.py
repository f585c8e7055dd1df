"""A study's YAML, read and validated."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from omegaconf import MISSING
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from lsjsp.files.disk import safe_name
from lsjsp.lab.config import experiments
from lsjsp.lab.config.composing import Composer, flattened, nested, typed
from lsjsp.lab.config.functions import OPERATORS, in_slots
from lsjsp.lab.config.overrides import expand, key_of, parse, take
from lsjsp.lab.config.planner import Planner
from lsjsp.lab.config.plugins import SolverSpec
from lsjsp.lab.config.removed import refuse_if_removed
from lsjsp.lab.config.schema import TrackingConfig
from lsjsp.lab.config.shell import words
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.running.runner import vet
from lsjsp.lab.tracking.address import store_uri
from lsjsp.lab.tuning.conditions import Conditions, in_force, in_order, switching_on
from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.model.values import as_count
from lsjsp.solvers.evolution.slots import SLOTS, entries
from lsjsp.solvers.protocol import Budget

SCORES = ("gap", "primal_integral")
HELD_OUT = "held-out problems"
SPACE = "search space"


@dataclass
class Range:
    """Whole numbers if both ends and the default are. Or a list of `choices`.

    `when` makes it conditional: it is tuned only in trials where each of these other settings has one of its values.
    """

    low: Any = None
    high: Any = None
    log: bool = False
    choices: list[Any] | None = None
    when: dict[str, Any] | None = None


@dataclass
class StudyConfig:
    name: str = MISSING
    description: str = ""
    solver: str = MISSING
    space: dict[str, Range] = MISSING
    train: Any = MISSING
    test: Any = MISSING
    score: str = "gap"
    evaluations: int | None = None
    seconds: float | None = None
    seeds: int = 2
    test_seeds: int = 5
    trials: int = 50
    first_trials: list[Any] = field(default_factory=list)
    ablation: bool = True
    proof_seconds: float = 30.0
    seed: int = 0
    workers: int | None = None
    storage: str | None = None
    references: str = "outputs/references"
    tracking: TrackingConfig = field(default_factory=lambda: TrackingConfig(experiment=""))


@dataclass(frozen=True)
class Plan:
    config: StudyConfig
    solver: SolverSpec  # with its defaults
    space: dict[str, BaseDistribution]
    train: list[RunSpec]
    test: list[RunSpec]
    uri: str
    folder: Path
    config_dirs: list[Path]
    conditions: Conditions  # for every key of `space`, each after those that it depends on
    given: Sequence[dict[str, Any]] = ()  # the user's first trials

    @property
    def all_defaults(self) -> dict[str, Any]:
        settings = flattened(self.solver.settings)
        return {key: _as_choice(self.solver, key, settings[key]) for key in self.space}

    @property
    def defaults(self) -> dict[str, Any]:
        return self.trial({})

    def trial(self, params: Mapping[str, Any]) -> dict[str, Any]:
        """With defaults for the settings that are missing, and without those that are switched off."""
        values = self.all_defaults | dict(params)
        active = in_force(self.conditions, values.__getitem__)
        return {key: value for key, value in values.items() if key in active}

    @property
    def limits(self) -> dict[str, Any]:
        """Of every run, by their keys under `budget`."""
        return {key: limit for key in ("seconds", "evaluations") if (limit := getattr(self.config, key)) is not None}

    def solver_with(self, params: Mapping[str, Any]) -> SolverSpec:
        """A key with dots names a setting inside another."""

        def chosen(key: str, value: Any) -> Any:
            value = params.get(key, value)
            return _scalar(value) if self.solver.has_slots and key in SLOTS else value

        def within(settings: Mapping[str, Any], prefix: str) -> dict[str, Any]:
            return {
                key: within(own, f"{prefix}{key}.") if isinstance(own, Mapping) else chosen(f"{prefix}{key}", own)
                for key, own in settings.items()
            }

        return replace(self.solver, settings=within(self.solver.settings, ""))

    @property
    def identity(self) -> dict[str, Any]:
        """What must not change while a study runs, or its scores could not be compared."""
        config = self.config
        return {
            SPACE: {key: {k: v for k, v in asdict(r).items() if v is not None} for key, r in config.space.items()},
            "training problems": [spec.problem.fingerprint for spec in self.train],
            **{f"solver.{key}": value for key, value in self.solver.recorded.items()},
            HELD_OUT: [spec.problem.fingerprint for spec in self.test],
            "score": config.score,
            "evaluations": config.evaluations,
            "seconds": config.seconds,
            "seeds": config.seeds,
        }


def load_plan(arguments: Sequence[str], folders: Sequence[Path]) -> Plan:
    chosen, rest = take(arguments, ["experiment"])
    file, document = experiments.load(chosen.get("experiment"), folders, study=True)
    on_solver = [argument for argument in rest if key_of(argument).startswith("solver.")]
    own, _ = take([a for a in rest if a not in on_solver], [key_of(argument) for argument in rest])
    with at(file):
        if "${" in repr(document):
            raise InputError("${...} has no meaning in a study; write the value itself")
        config = typed(StudyConfig, {"name": file.stem}, document, nested(own))
        if config.score not in SCORES:
            raise InputError(f"unknown score {show(config.score)}; {suggest(config.score, SCORES)}")
        if Budget(config.seconds, config.evaluations).unlimited:
            raise InputError("evaluations is missing; give every run a budget, as evaluations=... or seconds=...")
        for key in ("seeds", "test_seeds", "trials"):
            as_count(getattr(config, key), key, most=10**15)
        as_count(1 if config.workers is None else config.workers, "workers", most=1024)
        as_count(config.seed, "seed", least=0)
        if config.proof_seconds < 0:
            raise InputError("proof_seconds must be 0 or more")
        config.tracking.experiment = config.tracking.experiment or config.name
        planner = Planner(Composer([*folders, file.parent]))
        solver = words(config.solver if "=" in config.solver else f"solver={config.solver}") + on_solver
        train, test = (_problems(planner, getattr(config, key), key, solver) for key in ("train", "test"))
        if seen := {s.problem.fingerprint for s in train} & {s.problem.fingerprint for s in test}:
            label = next(spec.problem_label for spec in test if spec.problem.fingerprint in seen)
            raise InputError(f"{label} is in both train and test; a held-out problem must be new")
        tuned = _with_choices(train[0].solver, config.space)
        space, conditions = _space(config.space, tuned)
        folder = Path("outputs/studies").resolve() / safe_name(config.name)
        config_dirs = planner.composer.folders if tuned.outside or tuned.functions else []
        plan = Plan(config, tuned, space, train, test, store_uri(config.tracking.uri), folder, config_dirs, conditions)
        given = {f"first_trials, entry {i}": own for i, own in enumerate(config.first_trials, 1)}
        given = {place: _first_trial(plan, place, own) for place, own in given.items()}
        _vet(plan, {f"space.{key}": _extremes(plan, key) for key in space} | {k: [own] for k, own in given.items()})
        return replace(plan, given=list(given.values()))


def _extremes(plan: Plan, key: str) -> list[dict[str, Any]]:
    given, on = plan.config.space[key], switching_on(plan.conditions, key)
    return [on | {key: value} for value in given.choices or (given.low, given.high)]


def _vet(plan: Plan, settings: Mapping[str, Sequence[Mapping[str, Any]]]) -> None:
    """All at once, since the user's code needs a process for that. Only a mistake is traced to its place."""
    try:
        vet(plan.solver_with(params) for own in settings.values() for params in own)
    except InputError:
        for place, own in settings.items():
            with at(place):
                vet(map(plan.solver_with, own))
        raise


def _first_trial(plan: Plan, place: str, given: object) -> dict[str, Any]:
    with at(place):
        if not isinstance(given, dict):
            raise InputError(f"expected settings, as in {{{next(iter(plan.space))}: ...}}, not {show(given)}")
        params = {key: _as_choice(plan.solver, key, _scalar(value)) for key, value in flattened(given).items()}
        for key, value in params.items():
            if key not in plan.space:
                raise InputError(f"{show(key)} is not in the space; {suggest(key, plan.space)}")
            if not _holds(plan.space[key], value):
                raise InputError(f"{key}={value} is outside its range; change it, or widen the range")
        for key in params.keys() - (trial := plan.trial(params)).keys():
            raise InputError(f"{key} is switched off by the other settings; give those too")
        return trial


def _holds(values: BaseDistribution, value: Any) -> bool:
    if isinstance(values, CategoricalDistribution):
        return value in values.choices
    assert isinstance(values, IntDistribution | FloatDistribution)
    return type(value) in (int, type(values.low)) and values.low <= value <= values.high


def _problems(planner: Planner, value: Any, what: str, solver: list[str]) -> list[RunSpec]:
    specs = [
        planner.spec(cell, label)
        for label, line in experiments.entries(value, what)
        for cell in expand([*line, *solver])
    ]
    for spec in specs:
        if spec.problem.why_infeasible:
            raise InputError(f"{what}: {spec.problem_label}: {spec.problem.why_infeasible}")
    return list({spec.problem.fingerprint: spec for spec in specs}.values())


def _with_choices(solver: SolverSpec, ranges: dict[str, Range]) -> SolverSpec:
    """It knows every operator that a trial may put into a slot. A slot's default joins its choices."""
    if not solver.has_slots:
        return solver
    names = [key.split(".", 1)[1].rpartition(".")[0] for key in ranges if key.startswith(f"{OPERATORS}.")]
    offered = in_slots(solver.settings)
    for slot in (slot for slot in SLOTS if slot in ranges and ranges[slot].choices):
        choices = [_scalar(choice) for choice in ranges[slot].choices or ()]
        offered += [str(entry) for choice in choices for entry in entries(choice)]
        ranges[slot].choices = list(
            dict.fromkeys(_as_choice(solver, slot, own) for own in [*choices, solver.settings.get(slot)])
        )
    for name in (name for name in names if name and name not in offered):
        raise InputError(f"space: the operator {show(name)} is in no slot, nor among a slot's choices; add it there")
    return solver.offering(offered)


def _as_choice(solver: SolverSpec, key: str, value: Any) -> Any:
    """Optuna takes no lists, so a slot's stands as its text."""
    if solver.has_slots and key in SLOTS and isinstance(value, list):
        return f"[{','.join(str(_as_choice(solver, key, entry)) for entry in value)}]"
    return value


def _space(ranges: dict[str, Range], solver: SolverSpec) -> tuple[dict[str, BaseDistribution], Conditions]:
    if not ranges:
        raise InputError("space is empty; name at least one setting")
    space, settings = {}, flattened(solver.settings)
    for key, given in ranges.items():
        with at(f"space.{key}"):
            if key not in settings and key.startswith(f"{OPERATORS}.") and solver.has_slots:
                fix = f"check its name, or give its default in the study's solver, as solver.{key}=..."
                raise InputError(f"no such setting with a plain default was found; {fix}")
            if key not in settings:
                refuse_if_removed(f"solver.{key}")
                raise InputError(f"solver {solver.name} has no such setting; {suggest(key, settings)}")
            given.choices = given.choices and [_as_choice(solver, key, _scalar(own)) for own in given.choices]
            space[key] = _distribution(given, default := _as_choice(solver, key, settings[key]))
            if not _holds(space[key], default):
                raise InputError(f"the default, {show(default)}, is the first trial, so the range must hold it")
    conditions = {}
    for key in ranges:
        with at(f"space.{key}.when"):
            conditions[key] = _slot_of(key, ranges) | _when(ranges[key], ranges, solver)
    return space, in_order(conditions)


def _when(given: Range, ranges: dict[str, Range], solver: SolverSpec) -> dict[str, list[Any]]:
    found = {}
    for key, wanted in flattened(given.when or {}).items():
        if key not in ranges or not (choices := ranges[key].choices):
            with_choices = [name for name, own in ranges.items() if own.choices]
            fix = suggest(key, with_choices) if with_choices else "add it there"
            raise InputError(f"{show(key)} is no setting with choices in the space; {fix}")
        found[key] = [
            _as_choice(solver, key, _scalar(own)) for own in (wanted if isinstance(wanted, list) else [wanted])
        ]
        if not found[key] or any(value not in choices for value in found[key]):
            raise InputError(f"give {key} one or more of its choices, which are {', '.join(map(str, choices))}")
    return found


def _slot_of(key: str, ranges: dict[str, Range]) -> dict[str, list[Any]]:
    """The choices of a slot under which an operator's setting has an effect."""
    name = key.removeprefix(f"{OPERATORS}.").rpartition(".")[0]
    for slot in (slot for slot in SLOTS if slot in ranges and key.startswith(f"{OPERATORS}.")):
        if holding := [own for own in ranges[slot].choices or () if name in entries(_scalar(own))]:
            return {slot: holding}
    return {}


def _distribution(given: Range, default: object) -> BaseDistribution:
    if given.choices:
        return CategoricalDistribution(given.choices)
    ends = given.low, given.high = _scalar(given.low), _scalar(given.high)
    if not all(type(end) in (int, float) for end in ends) or not ends[0] < ends[1] or (given.log and ends[0] <= 0):
        raise InputError("give choices, or numbers low < high, with low above 0 for a log scale")
    whole = all(type(value) is int for value in (*ends, default))
    return (IntDistribution if whole else FloatDistribution)(*ends, log=given.log)


def _scalar(value: Any) -> Any:
    """Typed as it would be on the command line."""
    return parse(f"value={value}").value() if isinstance(value, str) and " " not in value else value
