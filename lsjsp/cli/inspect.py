"""`lsjsp inspect`."""

from argparse import Namespace
from collections import Counter

from lsjsp.cli.files import one_problem
from lsjsp.files.account import setting
from lsjsp.files.disk import user_path
from lsjsp.files.readback import open_in_a_week, read_back
from lsjsp.files.readings import SAVED, write_readings
from lsjsp.lab.config.overrides import key_of, quoted, take
from lsjsp.lab.config.shell import native
from lsjsp.lab.config.unused import unused
from lsjsp.lab.report.typeset import Cell, Table
from lsjsp.model.shop.dates import SECONDS_PER_UNIT
from lsjsp.model.shop.instance import Instance, all_options, unit_count
from lsjsp.model.shop.steps import ALL


def inspect(options: Namespace) -> int:
    own, overrides = take(options.overrides, ["save"])
    problem, account = one_problem(options, [f"instance.path={quoted(options.subject)}", *overrides], print)
    instance = problem.instance
    steps = [step for job in instance.jobs for step in job.operations]
    counts = {
        "order(s)": len(instance.jobs),
        "with a due date": sum(job.due is not None for job in instance.jobs),
        "of them components": sum(len(job.needs) for job in instance.jobs),
        "with a predecessor": sum(bool(job.after) for job in instance.jobs),
        "step(s)": len(steps),
        "with alternatives": sum(len(step.options) > 1 for step in steps),
        "machine(s)": len(instance.machines),
    }
    print(*(f"Note: {notice}" for notice in unused(problem)), sep="\n")
    print(f"\n{instance.name}: {', '.join(f'{count} {what}' for what, count in counts.items() if count)}\n")
    print(*(f"  {topic:<12} {words}" for topic, words in read_back(instance)), "", sep="\n")
    print(_loads(instance).text())
    print("\nEach step counts with one setup, and is shared evenly among its machines.")
    if problem.why_infeasible:
        print(f"Under variant={problem.variant} there is no plan: {problem.why_infeasible}.")
    if own.get("save"):
        write_readings(user_path(native(own["save"])), account)
        settled = f", which settle the {len(account.warnings)} warning(s) above" * bool(account.warnings)
        print(f"\nSaved the readings{settled}. Later runs take them as {setting('readings', own['save'])}")
        unsaved = [
            key
            for key in map(key_of, overrides)
            if key.split(".")[1:2] not in ([name] for name in (*SAVED, "readings"))
        ]
        if unsaved:
            print(f"These are no readings, so give them again: {', '.join(unsaved)}")
    return 0


def _loads(instance: Instance) -> Table:
    """A resource's are those of one of its units."""
    names = {(False, machine): machine for machine in instance.machines}
    counts = {name: unit_count(instance, name) for name in instance.resources}
    names |= {(True, name): name + f" (each of {count})" * (count > 1) for name, count in counts.items()}
    steps, setups, work = Counter[tuple[bool, str]](), dict.fromkeys(names, 0.0), dict.fromkeys(names, 0.0)
    for job, step in ((own, step) for own in instance.jobs for step in own.operations):
        steps.update({(False, own.machine) for own in step.options} | {(True, n) for o in step.options for n in o.uses})
        for option in step.options:
            holders = [((True, name), hold, counts[name]) for name, hold in option.uses.items()]
            for key, hold, count in (((False, option.machine), ALL, 1), *holders):
                setups[key] += float(option.setup) / len(step.options) / count
                work[key] += float(option.processing(job.demand)) * (hold == ALL) / len(step.options) / count
    unit = f" ({instance.time_unit})" if instance.time_unit else ""
    first = "machine" + " or resource" * bool(instance.resources)
    header, rows = [first, "steps", "setup", "processing", f"load{unit}"], list[list[Cell]]()
    for key, name in names.items():
        rows.append([name, steps[key], setups[key], work[key], load := setups[key] + work[key]])
        if instance.calendars and instance.time_unit:
            hours = SECONDS_PER_UNIT[instance.time_unit] / 3600
            is_resource, own = key
            machines = {o.machine for o in all_options(instance) if own in o.uses} if is_resource else {own}
            week = max((open_in_a_week(instance, machine) for machine in machines), default=0.0)
            rows[-1] += [week * hours, load / week if week else None]
    return Table("", header + ["hours a week", "weeks of work"] * (len(rows[0]) > len(header)), rows)
