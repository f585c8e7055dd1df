"""A study's settings, merged from its base file, its own file and the command line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from lsjsp.files.disk import read_text
from lsjsp.files.formats.markup import parse_yaml
from lsjsp.lab.config.composing import nested, shipped, typed
from lsjsp.lab.config.overrides import key_of, parse, take
from lsjsp.lab.config.schema import TrackingConfig
from lsjsp.lab.tuning.ranges import Range, range_of_sweep
from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.model.values import as_count
from lsjsp.solvers.protocol import Budget

SCORES = ("gap", "primal_integral")
DEFAULT_SECONDS = 0.5  # of each run, in a study that has no file and is given no budget
_DEFAULT_PROBLEMS = "protocols/planted.yaml"
_BUDGET_KEYS = {"budget.seconds": "seconds", "budget.evaluations": "evaluations"}


@dataclass
class StudyConfig:
    """These are the keys of a study, which docs/reference/tuning.md describes."""

    name: str = ""
    description: str = ""
    base: str | None = None
    solver: str = "ga"
    space: dict[str, Range] = field(default_factory=dict)
    train: Any = None
    test: Any = None
    score: str = "gap"
    evaluations: int | None = None
    seconds: float | None = None
    seeds: int = 2
    test_seeds: int = 5
    trials: int = 50
    first_trials: list[Any] = field(default_factory=list)
    sampler: Any = None
    pruner: Any = None
    ablation: bool = True
    proof_seconds: float = 30.0
    seed: int = 0
    workers: int | None = None
    storage: str | None = None
    references: str = "outputs/references"
    tracking: TrackingConfig = field(default_factory=lambda: TrackingConfig(experiment=""))


class CommandLine(NamedTuple):
    """The arguments of `lsjsp tune` are sorted here by what they change."""

    study_values: dict[str, Any]  # by their dotted keys
    sweeps: dict[str, str]  # by the setting that they tune
    solver_overrides: list[str]
    instance_overrides: list[str]
    rule_overrides: list[str]  # of the variant and the objective

    @classmethod
    def of(cls, arguments: Sequence[str]) -> "CommandLine":
        """Sort the arguments. A sweep over a solver's setting is its range, and any other value is held fixed."""
        command_line = cls(study_values={}, sweeps={}, solver_overrides=[], instance_overrides=[], rule_overrides=[])
        for argument in arguments:
            key = key_of(argument)
            group = key.partition(".")[0]
            if group == "instance":
                command_line.instance_overrides.append(argument)
            elif group in ("variant", "objective"):
                command_line.rule_overrides.append(argument)
            elif not key.startswith("solver."):
                values, _ = take([argument], [key])
                command_line.study_values[_BUDGET_KEYS.get(key, key)] = values[key]
            elif parse(argument).is_sweep_override():
                command_line.sweeps[key.removeprefix("solver.")] = argument.partition("=")[2]
            else:
                command_line.solver_overrides.append(argument)
        return command_line


def read_config(command_line: CommandLine, file: Path | None, document: Mapping[str, Any]) -> StudyConfig:
    """Return the checked settings of a study. `document` is the content of its file, if it has one."""
    base = command_line.study_values.get("base", document.get("base"))
    if base is not None:
        is_typed = "base" in command_line.study_values
        folder = Path() if is_typed or file is None else file.parent
        document = {**_read_base(str(base), folder), **document}
    has_problems = "train" in document or "train" in command_line.study_values or command_line.instance_overrides
    if not has_problems:
        document = {**_read_base(_DEFAULT_PROBLEMS, shipped("experiments")), **document}
    if "${" in repr(document):
        raise InputError("${...} has no meaning in a study; write the value itself")

    config = typed(
        StudyConfig,
        {"name": file.stem if file else ""},
        {**document, "space": _with_sweeps_as_ranges(document.get("space", {}), "space")},
        {"space": _with_sweeps_as_ranges(command_line.sweeps, "solver")},
        nested(command_line.study_values),
    )
    if file is None and config.seconds is None and config.evaluations is None:
        config.seconds = DEFAULT_SECONDS
    _check_values(config)
    return config


def _read_base(name: str, folder: Path) -> dict[str, Any]:
    """Return the content of a base file, which is looked for in the folder and then among the shipped ones."""
    candidates = [folder / name, shipped("experiments") / name]
    file = next((candidate for candidate in candidates if candidate.is_file()), candidates[0])
    with at(f"base {file}"):
        document = parse_yaml(read_text(file))
        if not isinstance(document, dict):
            raise InputError(f"expected a mapping of settings, not {show(document)}")
        if "base" in document:
            raise InputError("a base cannot have a base itself; copy those keys into it")
    return document


def _with_sweeps_as_ranges(space: Any, prefix: str) -> dict[str, Any]:
    """Return a search space in which each of Hydra's sweeps has become the keys of a range."""
    if not isinstance(space, dict):
        raise InputError(f"space must map each setting to its range, not be {show(space)}")
    ranges = {}
    for setting, given in space.items():
        with at(f"{prefix}.{setting}"):
            ranges[setting] = given if isinstance(given, dict) else range_of_sweep(str(given))
    return ranges


def _check_values(config: StudyConfig) -> None:
    if not config.space:
        raise InputError(
            "there is nothing to tune; give a setting a range, as in 'solver.mutation_rate=interval(0,1)', or name a "
            "study's file, as in experiment=tune_smoke. To resume a study, repeat its whole command"
        )
    if config.score not in SCORES:
        raise InputError(f"unknown score {show(config.score)}; {suggest(config.score, SCORES)}")
    if Budget(config.seconds, config.evaluations).unlimited:
        raise InputError("evaluations is missing; give every run a budget, as evaluations=... or seconds=...")
    for key in ("seeds", "test_seeds", "trials"):
        as_count(getattr(config, key), key, most=10**15)
    if config.workers is not None:
        as_count(config.workers, "workers", most=1024)
    as_count(config.seed, "seed", least=0)
    if config.proof_seconds < 0:
        raise InputError("proof_seconds must be 0 or more")
