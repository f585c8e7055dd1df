"""`lsjsp check` checks anyone's schedule, and `lsjsp submit` also stores it if it is the best known."""

from argparse import Namespace
from pathlib import Path

from lsjsp.cli import plan_summary
from lsjsp.cli.problems import one_config
from lsjsp.files.account import Account
from lsjsp.files.disk import user_path
from lsjsp.files.plans import edited_clocks, read_task_file
from lsjsp.lab.config.overrides import key_of, take
from lsjsp.lab.config.shell import native, near
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tracking.reference import Reference
from lsjsp.lab.tracking.references import References
from lsjsp.model.checker import check
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.result import Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.values import as_name, text

_MOST_VIOLATIONS = 50
# These describe the schedule's file too, so they are allowed with any instance.
_ENCODING = "instance.encoding"
_DECIMAL = "instance.decimal"


def check_schedule(options: Namespace) -> int:
    """Check a schedule. Exit status 1 says that it breaks a rule."""
    return _check(options, options.overrides, finder=None)


def submit(options: Namespace) -> int:
    """Check a schedule, and store it under its finder's name if it is a new best."""
    given, arguments = take(options.overrides, ["by"])
    if not given.get("by"):
        raise InputError("say who found the schedule, as by=NAME")
    return _check(options, arguments, finder=as_name(given["by"], "by"))


def _check(options: Namespace, arguments: list[str], finder: str | None) -> int:
    notation, other_arguments = take(arguments, (_ENCODING, _DECIMAL))
    is_shop_a_file = "instance.path" in map(key_of, other_arguments)
    planner, config = one_config(options, arguments if is_shop_a_file else other_arguments)
    problem = planner.problem(config)
    if finder and problem.objective.measures:
        raise InputError("a front has no best schedule; give one objective")

    account = Account()
    path = user_path(native(options.subject))
    task_file = read_task_file(path, notation.get(_ENCODING), notation.get(_DECIMAL), account)
    account.log()
    schedule = task_file.schedule
    violations = [f"clock: {edit}; edit the number, or undo this" for edit in edited_clocks(task_file)]
    violations += map(str, check(problem, schedule))

    rules = f"{problem.instance.name}, variant {problem.variant}"
    checked = f"Checked {task_file.place}: {len(schedule.tasks)} tasks, by their columns setup_start, start and end."
    if violations:
        print(f"invalid for {rules}: {len(violations)} violation(s)", *violations[:_MOST_VIOLATIONS], sep="\n")
        if len(violations) > _MOST_VIOLATIONS:
            print(f"and {len(violations) - _MOST_VIOLATIONS} more")
        print(f"{checked} Nothing was stored." if finder else checked)
        return 1
    value = plan_summary.value_of(problem, schedule)
    print(f"valid for {rules}: {value.name} {value.text}; also {value.other_measures}\n{checked}")
    if not problem.objective.measures:
        references = References(Path(config.references))
        print(_rank_and_store(problem, schedule, references, planner.planted_optimum(config), finder))
    print(f"\n{plan_summary.tables_of(problem, schedule)}")
    return 0


def _rank_and_store(
    problem: Problem, schedule: Schedule, references: References, planted: Reference, finder: str | None
) -> str:
    """Return how the schedule compares with the best known one. With a `finder`, a new best is stored."""
    value = problem.value(schedule)
    if finder and not planted.proven:
        found = Reference.of(problem, Result(schedule, problem.lower_bound, objective=value), finder)
        known = references.improve(problem, found)
    else:
        known = planted.merged(references.get(problem.fingerprint, problem))
    if known.value is None:
        standing = "It is the first known."
    elif value < known.value:
        standing = f"It beats the best known {text(known.value)} (by {known.value_by})."
    else:
        distance = "equals" if value == known.value else f"is {text(value - known.value)} above"
        standing = f"It {distance} the {GapBasis.of(known)} (by {known.value_by})."
        return f"{standing} Nothing was stored." if finder else standing
    if finder:
        return f"{standing} It is stored in {near(references.folder)}, as found by {finder}."
    return f"{standing} To store it, run the same with lsjsp submit and by=NAME."
