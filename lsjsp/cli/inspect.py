"""`lsjsp inspect`, which shows how a shop's file is read and how much work it holds, and solves nothing."""

from argparse import Namespace
from dataclasses import dataclass

from lsjsp.cli.problems import one_problem
from lsjsp.files.account import Account, setting
from lsjsp.files.disk import user_path
from lsjsp.files.readback import read_back
from lsjsp.files.readings import SAVED, write_readings
from lsjsp.lab.config.overrides import key_of, quoted, take
from lsjsp.lab.config.shell import native
from lsjsp.lab.config.unused import unused
from lsjsp.lab.report.typeset import Cell, Table
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.dates import SECONDS_PER_UNIT
from lsjsp.model.shop.instance import Instance, all_options, unit_count
from lsjsp.model.shop.resources import hours_of
from lsjsp.model.shop.steps import ALL

_HOURS_A_WEEK = 7 * 24


@dataclass
class _Load:
    """A machine or a resource is an option in so many `steps`, and gets these shares of their times."""

    steps: int = 0
    setup: float = 0
    processing: float = 0


def inspect(options: Namespace) -> int:
    """Print what a shop's file holds, and save its readings if `save` names a file for them."""
    given, overrides = take(options.overrides, ["save"])
    problem, account = one_problem(options, [f"instance.path={quoted(options.subject)}", *overrides], print)
    instance = problem.instance
    print(*(f"Note: {notice}" for notice in unused(problem)), sep="\n")
    print(f"\n{instance.name}: {_counts_in_words(instance)}\n")
    print(*(f"  {topic:<12} {words}" for topic, words in read_back(instance)), "", sep="\n")
    print(_load_table(instance).text())
    print("\nEach step counts with one setup, and is shared evenly among its machines.")
    if instance.outside:
        print("An outside machine takes many lots at once, so it has no load.")
    if problem.why_infeasible:
        print(f"Under variant={problem.variant} there is no plan: {problem.why_infeasible}.")
    if given.get("save"):
        _save_readings(given["save"], account, overrides)
    return 0


def _counts_in_words(instance: Instance) -> str:
    jobs = instance.jobs
    steps = [step for job in jobs for step in job.operations]
    counts = {
        "order(s)": len(jobs),
        "with a due date": sum(job.due is not None for job in jobs),
        "with a deadline": sum(job.deadline is not None for job in jobs),
        "of them components": sum(len(job.needs) for job in jobs),
        "with a predecessor": sum(bool(job.after) for job in jobs),
        "step(s)": len(steps),
        "with alternatives": sum(len(step.options) > 1 for step in steps),
        "with a longest wait": sum(step.max_wait is not None for job in jobs for step in job.operations[:-1]),
        "machine(s)": len(instance.machines),
        "of them outside": len(instance.outside),
    }
    return ", ".join(f"{count} {what}" for what, count in counts.items() if count)


def _save_readings(path: str, account: Account, overrides: list[str]) -> None:
    write_readings(user_path(native(path)), account)
    settled = f", which settle the {len(account.warnings)} warning(s) above" if account.warnings else ""
    print(f"\nSaved the readings{settled}. Later runs take them as {setting('readings', path)}")
    unsaved = [key for key in map(key_of, overrides) if not _is_reading(key)]
    if unsaved:
        print(f"These are no readings, so give them again: {', '.join(unsaved)}")


def _is_reading(key: str) -> bool:
    """Tell whether a key, such as instance.ignore, is among those that a file of readings holds."""
    _, _, under_instance = key.partition(".")
    return under_instance.partition(".")[0] in (*SAVED, "readings")


def _load_table(instance: Instance) -> Table:
    """Return the load of each machine and of one unit of each resource, in weeks of its hours where those are known."""
    has_hours = bool(instance.calendars) or any(map(hours_of, instance.resources.values()))
    shows_weeks = has_hours and instance.time_unit is not None
    hours_per_unit = SECONDS_PER_UNIT[instance.time_unit or "hours"] / 3600

    def cells(load: _Load, weekly_hours: float) -> list[Cell]:
        total = load.setup + load.processing
        weeks: list[Cell] = [weekly_hours, total * hours_per_unit / weekly_hours if weekly_hours else None]
        return [load.steps, load.setup, load.processing, total, *(weeks if shows_weeks else ())]

    header = ["machine or resource" if instance.resources else "machine", "steps", "setup", "processing"]
    header.append(f"load ({instance.time_unit})" if instance.time_unit else "load")
    if shows_weeks:
        header += ["hours a week", "weeks of work"]
    machine_loads, resource_loads = _loads(instance)
    rows: list[list[Cell]] = []
    for machine, load in machine_loads.items():
        if machine in instance.outside:
            rows.append([f"{machine} (outside)", load.steps, *[None] * (len(header) - 2)])
        else:
            rows.append([machine, *cells(load, _weekly_hours(instance.calendars.get(machine), hours_per_unit))])
    for resource, load in resource_loads.items():
        count = unit_count(instance, resource)
        name = f"{resource} (each of {count})" if count > 1 else resource
        rows.append([name, *cells(load, _weekly_hours_of_resource(instance, resource, hours_per_unit))])
    return Table("", header, rows)


def _loads(instance: Instance) -> tuple[dict[str, _Load], dict[str, _Load]]:
    """Return the load of each machine, and that of one unit of each resource."""
    machines = {machine: _Load() for machine in instance.machines}
    resources = {resource: _Load() for resource in instance.resources}
    for job in instance.jobs:
        for step in job.operations:
            for machine in {option.machine for option in step.options}:
                machines[machine].steps += 1
            for resource in {resource for option in step.options for resource in option.uses}:
                resources[resource].steps += 1
            for option in step.options:
                setup = float(option.setup) / len(step.options)
                processing = float(option.processing(job.demand)) / len(step.options)
                machines[option.machine].setup += setup
                machines[option.machine].processing += processing
                for resource, held_for in option.uses.items():
                    count = unit_count(instance, resource)
                    resources[resource].setup += setup / count
                    resources[resource].processing += processing / count if held_for == ALL else 0
    return machines, resources


def _weekly_hours_of_resource(instance: Instance, resource: str, hours_per_unit: float) -> float:
    """Return the mean of its units' hours. One without hours works as long as the longest open of its machines."""
    machines = {option.machine for option in all_options(instance) if resource in option.uses}
    longest = max((_weekly_hours(instance.calendars.get(machine), hours_per_unit) for machine in machines), default=0.0)
    calendars = hours_of(instance.resources[resource]) or [None]
    return sum(_weekly_hours(calendar, hours_per_unit) if calendar else longest for calendar in calendars) / len(
        calendars
    )


def _weekly_hours(calendar: Calendar | None, hours_per_unit: float) -> float:
    """Return the hours of an ordinary week, or of the first if the calendar does not repeat."""
    if not calendar:
        return float(_HOURS_A_WEEK)
    if not calendar.period:
        return float(calendar.working_time(0, round(_HOURS_A_WEEK / hours_per_unit))) * hours_per_unit
    open_time = sum((end or 0) - begin for begin, end in calendar.windows)
    return _HOURS_A_WEEK * float(open_time) / float(calendar.period)
