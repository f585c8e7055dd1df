"""`lsjsp check` and `lsjsp export`."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from lsjsp.cli import summary
from lsjsp.files.account import Account
from lsjsp.files.instances import write_instance
from lsjsp.lab.plan.config import Composer
from lsjsp.lab.plan.overrides import expand, is_sweep, key_of, take
from lsjsp.lab.plan.spec import Planner, read_plan, tell
from lsjsp.model.checker import check
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem

_MOST_VIOLATIONS = 50


def check_schedule(options: Namespace) -> int:
    # These two describe the schedule's file too, so they are allowed with any instance.
    form, rest = take(options.overrides, ("instance.encoding", "instance.decimal"))
    from_file = "instance.path" in map(key_of, rest)
    problem, _ = one_problem(options, options.overrides if from_file else rest)
    schedule, place = read_plan(options.subject, form.get("instance.encoding"), form.get("instance.decimal"))
    rules = f"{problem.instance.name}, variant {problem.variant}"
    checked = f"Checked {place}: {len(schedule.tasks)} tasks, by their columns setup_start, start and end."
    if broken := check(problem, schedule):
        print(f"invalid for {rules}: {len(broken)} violation(s)", *broken[:_MOST_VIOLATIONS], sep="\n")
        if len(broken) > _MOST_VIOLATIONS:
            print(f"and {len(broken) - _MOST_VIOLATIONS} more")
        print(checked)
        return 1
    (name, value), (_, others) = summary.of_measures(problem, schedule).items()
    print(f"valid for {rules}: {name} {value}; also {others}\n{checked}\n\n{summary.of_schedule(problem, schedule)}")
    return 0


def export(options: Namespace) -> int:
    if Path(options.subject).exists():
        raise InputError(f"{options.subject} exists already; delete it, or choose another name")
    write_instance(one_problem(options, options.overrides)[0].instance, options.subject)
    print(f"Wrote {options.subject}")
    return 0


def one_problem(
    options: Namespace, arguments: list[str], say: Callable[[str], object] = tell
) -> tuple[Problem, Account]:
    if is_sweep(arguments):
        raise InputError("this command takes one problem, not a sweep")
    planner = Planner(Composer(options.config_dir), say)
    config = planner.composer.settings(expand(arguments)[0])
    return planner.problem(config), planner.read(config)[1]
