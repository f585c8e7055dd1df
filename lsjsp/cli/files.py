"""`lsjsp check`, `lsjsp submit` and `lsjsp export`."""

import os
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from lsjsp.cli import summary
from lsjsp.files.account import Account
from lsjsp.files.disk import user_path
from lsjsp.files.instances import write_instance
from lsjsp.files.plans import edited_clocks, read_task_file
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.overrides import expand, is_sweep, key_of, take
from lsjsp.lab.config.planner import Planner, tell
from lsjsp.lab.config.schema import RunConfig
from lsjsp.lab.config.shell import native, near
from lsjsp.lab.sharing.library import VALUES, Entry, write_library
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tracking.references import Reference, References
from lsjsp.model.checker import check
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.values import as_name, text

_MOST_VIOLATIONS = 50


def check_schedule(options: Namespace) -> int:
    return _check(options, options.overrides, None)


def submit(options: Namespace) -> int:
    given, rest = take(options.overrides, ["by"])
    if not given.get("by"):
        raise InputError("say who found the schedule, as by=NAME")
    return _check(options, rest, as_name(given["by"], "by"))


def _check(options: Namespace, arguments: list[str], by: str | None) -> int:
    """With `by`, a new best is stored under that name."""
    # These two describe the schedule's file too, so they are allowed with any instance.
    form, rest = take(arguments, ("instance.encoding", "instance.decimal"))
    planner, config = _planned(options, arguments if "instance.path" in map(key_of, rest) else rest, tell)
    problem = planner.problem(config)
    if by and problem.objective.measures:
        raise InputError("a front has no best schedule; give one objective")
    path, account = user_path(native(options.subject)), Account()
    found = read_task_file(path, form.get("instance.encoding"), form.get("instance.decimal"), account)
    account.log()
    schedule, place = found.schedule, found.place
    edits = [f"clock: {own}; edit the number, or undo this" for own in edited_clocks(found)]
    rules = f"{problem.instance.name}, variant {problem.variant}"
    checked = f"Checked {place}: {len(schedule.tasks)} tasks, by their columns setup_start, start and end."
    if broken := [*edits, *map(str, check(problem, schedule))]:
        print(f"invalid for {rules}: {len(broken)} violation(s)", *broken[:_MOST_VIOLATIONS], sep="\n")
        if len(broken) > _MOST_VIOLATIONS:
            print(f"and {len(broken) - _MOST_VIOLATIONS} more")
        print(checked + " Nothing was stored." * bool(by))
        return 1
    (name, value), (_, others) = summary.of_measures(problem, schedule).items()
    print(f"valid for {rules}: {name} {value}; also {others}\n{checked}")
    if not problem.objective.measures:
        print(_standing(problem, schedule, References(Path(config.references)), planner.planted_optimum(config), by))
    print(f"\n{summary.of_schedule(problem, schedule)}")
    return 0


def _standing(problem: Problem, schedule: Schedule, references: References, planted: Reference, by: str | None) -> str:
    value = problem.value(schedule)
    found = Reference.of(problem, Result(schedule, problem.lower_bound, objective=value), by or "")
    if by and not planted.proven:
        known = references.improve(problem, found)
    else:
        known = planted.merged(references.get(problem.fingerprint, problem))
    if known.value is not None and value >= known.value:
        basis = GapBasis.of(known)
        distance = "equals" if value == known.value else f"is {text(value - known.value)} above"
        return f"It {distance} the {basis} (by {known.value_by})." + " Nothing was stored." * bool(by)
    lead = (
        "is the first known"
        if known.value is None
        else f"beats the best known {text(known.value)} (by {known.value_by})"
    )
    stored = f"It is stored in {near(references.folder)}, as found by {by}."
    return f"It {lead}. " + (stored if by else "To store it, run the same with lsjsp submit and by=NAME.")


def export(options: Namespace) -> int:
    """Write one instance to a name with an ending, or a library of problems to a folder."""
    target = user_path(native(options.subject))
    is_folder = not target.suffix or target.is_dir() or options.subject.endswith(("/", os.sep))
    if target.exists() and not (target.is_dir() and not any(target.iterdir())):
        raise InputError(f"{options.subject} exists already; delete it, or choose another name")
    if is_folder:
        _export_library(options, target)
    elif is_sweep(options.overrides):
        raise InputError(f"a sweep is written to a folder; give a name without an ending, such as {target.stem}")
    else:
        write_instance(one_problem(options, options.overrides)[0].instance, target)
        print(f"Wrote {options.subject}")
    return 0


def _export_library(options: Namespace, folder: Path) -> None:
    planner = Planner(Composer(options.config_dir))
    configs = (planner.completed(cell).settings.config for cell in expand(options.overrides))
    written = write_library(folder, [Entry.of(planner, config) for config in configs])
    proven = sum(entry.known.proven for entry in written)
    print(f"Wrote {len(written)} problem(s), {proven} of them with a proven optimum: {near(folder / VALUES)}")
    if unsolved := sum(entry.schedule is None for entry in written):
        print(f"{unsolved} of them have no schedule. A run with the same keys stores the best one that it finds.")


def one_problem(
    options: Namespace, arguments: list[str], say: Callable[[str], object] = tell
) -> tuple[Problem, Account]:
    planner, config = _planned(options, arguments, say)
    return planner.problem(config), planner.read(config).account


def _planned(options: Namespace, arguments: list[str], say: Callable[[str], object]) -> tuple[Planner, RunConfig]:
    if is_sweep(arguments):
        raise InputError("this command takes one problem, not a sweep")
    planner = Planner(Composer(options.config_dir), say)
    return planner, planner.completed(expand(arguments)[0]).settings.config
