"""Telling the user what kept a search's best solution from being a schedule, and what might help."""

from collections.abc import Iterable

import numpy as np

from lsjsp.model.problem import Problem
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.values import text
from lsjsp.solvers.core.decoding.functions import STEPS_IN_ONE
from lsjsp.solvers.core.decoding.solution import Solution, decode, missed_deadlines, overdue_operations, task_times
from lsjsp.solvers.core.shop.arrays import Shop

_MOST_NAMED = 20  # jobs in one message


def why_invalid(problem: Problem, ticks: Ticks, shop: Shop, solution: Solution) -> str:
    """Return the message for a solution that has an excess, or nothing if there is no more to say than that."""
    unconstrained = solution
    if ticks.functions.constraint:
        without_constraint = shop._replace(functions=shop.functions._replace(constraint=0))
        unconstrained = decode(without_constraint, solution.order, solution.sizes, solution.choice)
        if not unconstrained.excess:
            return (
                f"no schedule was found that keeps {ticks.functions.constraint}; the nearest breaks it by "
                f"{solution.excess / STEPS_IN_ONE:g}. Loosen it, or raise the budget. No search leaves a machine "
                "idle for the sake of a constraint"
            )
    missed = missed_deadlines(shop, solution)
    if missed.sum() == unconstrained.excess:
        misses = deadlines_in_words(problem, ticks, missed.tolist())
        return f"no schedule was found that keeps every deadline; {misses}. Move those deadlines, or raise the budget"

    machines = _machines_with_overrun_calendars(ticks, shop, solution)
    if machines:
        return (
            f"no schedule was found that fits the calendar of machine {' and '.join(machines)}; add windows or a "
            "period, allow more lots, or raise the budget"
        )
    owners = np.unique(shop.operations["owner"][overdue_operations(ticks, shop, solution)])
    waiting_jobs = [problem.instance.jobs[owner].name for owner in owners]
    if waiting_jobs:
        return (
            f"no schedule was found that keeps the max_wait of job {_listed(waiting_jobs)}; allow a longer wait or "
            "more lots, or raise the budget"
        )
    if shop.has_hours:
        return "no schedule was found that fits people's hours; lengthen them, allow more lots, or raise the budget"
    return ""


def deadlines_in_words(problem: Problem, ticks: Ticks, missed: list[int]) -> str:
    """Return the words that say which jobs miss their deadlines, given the ticks by which each route does."""
    unit = f" {problem.instance.time_unit}" if problem.instance.time_unit else ""
    misses = sorted(((time, route.job) for time, route in zip(missed, ticks.routes, strict=True) if time), reverse=True)
    parts = (f"{problem.instance.jobs[job].name} by {text(ticks.to_time(time))}{unit}" for time, job in misses)
    return f"the nearest one misses that of job {_listed(parts)}"


def _listed(parts: Iterable[str]) -> str:
    all_parts = list(parts)
    further_count = len(all_parts) - _MOST_NAMED
    return ", ".join(all_parts[:_MOST_NAMED]) + (f" and {further_count} more" if further_count > 0 else "")


def _machines_with_overrun_calendars(ticks: Ticks, shop: Shop, solution: Solution) -> list[str]:
    machines = shop.options["machine"][solution.choice[solution.order]].tolist()
    overrun = set()
    for machine, (begin, _, end) in zip(machines, task_times(ticks, shop, solution), strict=True):
        calendar = ticks.calendars[machine]
        if not calendar:
            continue
        if end > calendar.end:
            overrun.add(machine)
        elif ticks.must_fit_window(machine):
            fits_a_window = any(opens <= begin and end <= closes for opens, closes in calendar.until(begin))
            if not fits_a_window:
                overrun.add(machine)
    return [ticks.machine_names[machine] for machine in sorted(overrun)]
