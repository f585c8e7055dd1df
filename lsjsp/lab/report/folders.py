"""A report on the plans in some run folders, as scenarios. It needs no store."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lsjsp.files.results import RESULT, read_problem, read_result, read_solved
from lsjsp.lab.config.implied import INSTANCE_KEYS
from lsjsp.lab.config.shell import near
from lsjsp.lab.report.contents import Contents, contents_of_scenarios
from lsjsp.lab.report.names import shown_values
from lsjsp.lab.report.scenarios import MOST_SCENARIOS, Scenario, in_order_of_levels, names_of
from lsjsp.lab.tracking.records import as_params
from lsjsp.model.errors import InputError
from lsjsp.model.problem import RULES, Problem
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.values import natural

_NAME_OF_OURS = re.compile(r"[\d_-]+")  # a time, or a run's number in its sweep


def contents_of_folders(given: Sequence[Path]) -> Contents:
    """Return a report's contents with a scenario for each run's folder, and for each problem of a sweep's folder.

    Folders that the user has named give their names to the scenarios, and any others are named by what differs.
    """
    folders = list(dict.fromkeys(folder for path in given for folder in _run_folders(path)))
    if len(folders) < 2:
        raise InputError("that is one plan; give the folders of two or more runs, or that of a sweep")
    if len(folders) > MOST_SCENARIOS:
        raise InputError(f"{len(folders)} plans do not fit side by side; give at most {MOST_SCENARIOS}")
    results = [read_result(folder) for folder in folders]
    problems = [read_problem(folder) for folder in folders]
    settings = list(map(_settings, results, problems))
    are_named = not all(_NAME_OF_OURS.fullmatch(folder.resolve().name) for folder in folders)
    names = shown_values("initial", [near(folder) for folder in folders]) if are_named else names_of(settings)
    scenarios = []
    for folder, name, values, result, problem in zip(folders, names, settings, results, problems, strict=True):
        schedule = None if result["makespan"] is None else read_solved(folder)[1]
        scenarios.append(Scenario(name, values, problem.instance, schedule, result.get("message") or result["status"]))
    return contents_of_scenarios(scenarios if are_named else in_order_of_levels(scenarios))


def _run_folders(path: Path) -> list[Path]:
    """Return a run's folder itself, or of a sweep's folder the best run on each problem."""
    if (path / RESULT).is_file():
        return [path]
    folders = sorted((file.parent for file in path.glob(f"*/{RESULT}")), key=lambda folder: natural(folder.name))
    if not folders:
        raise InputError(f"{path}: this is not the folder of a run or of a sweep; an experiment is experiment=NAME")
    by_problem: dict[str, dict[Path, Any]] = {}
    for folder in folders:
        result = read_result(folder)
        by_problem.setdefault(result["fingerprint"], {})[folder] = result.get("objective", result["makespan"])
    return [min(values, key=lambda run: (values[run] is None, values[run] or 0)) for values in by_problem.values()]


def _settings(result: dict[str, Any], problem: Problem) -> dict[str, str]:
    """Return the keys of the command line that made a run's problem."""
    values = {f"instance.{key}": value for key, value in result.get(INSTANCE_KEYS, {}).items()}
    values |= {"variant" if rule == "variant" else f"variant.{rule}": getattr(problem, rule) for rule in RULES}
    values["objective"] = problem.objective
    now = result.get("now")
    if now is not None:
        values["now"] = WallClock.of(problem.instance, now).words(now)
    return as_params({key: value if isinstance(value, bool) else str(value) for key, value in values.items()})
