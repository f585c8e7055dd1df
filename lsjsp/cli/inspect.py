"""`lsjsp inspect`."""

from argparse import Namespace
from collections import Counter

from lsjsp.cli.files import one_problem
from lsjsp.lab.plan.overrides import quoted
from lsjsp.lab.plan.unused import unused
from lsjsp.lab.report.typeset import Cell, Table
from lsjsp.model.dates import SECONDS
from lsjsp.model.instance import Instance
from lsjsp.model.values import Time


def inspect(options: Namespace) -> int:
    problem = one_problem(options, [f"instance.path={quoted(options.subject)}", *options.overrides], print)
    instance = problem.instance
    steps = [step for job in instance.jobs for step in job.operations]
    counts = {
        "order(s)": len(instance.jobs),
        "with a due date": sum(job.due is not None for job in instance.jobs),
        "step(s)": len(steps),
        "with alternatives": sum(len(step.options) > 1 for step in steps),
        "machine(s)": len(instance.machines),
    }
    print(*(f"Note: {notice}" for notice in unused(problem)), sep="\n")
    print(f"\n{instance.name}: {', '.join(f'{count} {what}' for what, count in counts.items() if count)}\n")
    print(_loads(instance).text())
    print("\nEach step counts with one setup, and is shared evenly among its machines.")
    if problem.why_infeasible:
        print(f"Under variant={problem.variant} there is no plan: {problem.why_infeasible}.")
    return 0


def _loads(instance: Instance) -> Table:
    steps, setups, work = Counter[str](), dict.fromkeys(instance.machines, 0.0), dict.fromkeys(instance.machines, 0.0)
    for job, step in ((own, step) for own in instance.jobs for step in own.operations):
        for option in step.options:
            steps[option.machine] += 1
            setups[option.machine] += float(option.setup) / len(step.options)
            work[option.machine] += float(option.unit_time) * job.demand / len(step.options)
    unit = f" ({instance.time_unit})" if instance.time_unit else ""
    header, rows = ["machine", "steps", "setup", "processing", f"load{unit}"], list[list[Cell]]()
    for machine in instance.machines:
        rows.append([machine, steps[machine], setups[machine], work[machine], load := setups[machine] + work[machine]])
        if instance.calendars and instance.time_unit:
            hours = SECONDS[instance.time_unit] / 3600
            week = _open_in_a_week(instance, machine, 604800 // SECONDS[instance.time_unit])
            rows[-1] += [week * hours, load / week if week else None]
    return Table("", header + ["hours a week", "weeks of work"] * (len(rows[0]) > len(header)), rows)


def _open_in_a_week(instance: Instance, machine: str, week: Time) -> float:
    """An ordinary one, or else the first."""
    if not (calendar := instance.calendars.get(machine)):
        return float(week)
    if not calendar.period:
        return float(calendar.working_time(0, week))
    return float(sum((end or 0) - begin for begin, end in calendar.windows) * week) / float(calendar.period)
