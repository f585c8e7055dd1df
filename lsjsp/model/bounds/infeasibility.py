"""Why a problem has no schedule, where that can be seen without a search, and what would mend it.

There are four proofs: a job's rules of size allow no split; its lots cannot fit the shifts, the windows or people's
hours; a calendar or those hours end before the work can be done; or a job misses its deadline even alone. A problem
that passes all four may still have no schedule.
"""

from collections.abc import Sequence
from typing import NamedTuple

from lsjsp.model.bounds.objective import job_completion_bounds
from lsjsp.model.bounds.steps import Load, machine_groups, resource_loads
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job, finished_at
from lsjsp.model.ticks.hours import longest_hold
from lsjsp.model.ticks.lots import LotNeeds, capacities, lots_needed
from lsjsp.model.ticks.routes import Route, Step
from lsjsp.model.ticks.splits import even_split_extremes, fewest_lots, most_lots
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import FAR, Windows
from lsjsp.model.values import Time, text

_MOST_NAMED_JOBS = 10  # in one message


class _ShortHours(NamedTuple):
    """No hold of a resource on a machine can have more than the `longest` working time."""

    resource: str
    machine: str
    longest: int
    setup: int  # the least of the first lot
    beyond_setup: bool


def why_infeasible(instance: Instance, ticks: Ticks) -> str | None:
    """Return a message that says why there is no schedule and what would mend that, or None if no proof is found."""
    for route in ticks.routes:
        reason = _by_lot_rules(instance.jobs[route.job], route)
        if reason:
            return reason
    return _by_windows(instance, ticks) or _by_calendar_ends(instance, ticks) or _by_deadlines(instance, ticks)


def missed_deadlines(instance: Instance, completions: Sequence[Time], by_words: str = "by") -> str:
    """Return the words for the jobs that these completions put past their deadlines, the latest first, or nothing."""
    delays = {
        job.name: completion - job.deadline
        for job, completion in zip(instance.jobs, completions, strict=True)
        if job.deadline is not None and completion > job.deadline
    }
    names = sorted(delays, key=delays.__getitem__, reverse=True)
    unit = f" {instance.time_unit}" if instance.time_unit else ""
    misses = [f"job {name} misses its deadline {by_words} {text(delays[name])}{unit}" for name in names[:1]]
    misses += [f"job {name} {by_words} {text(delays[name])}{unit}" for name in names[1:_MOST_NAMED_JOBS]]
    if len(names) > _MOST_NAMED_JOBS:
        misses.append(f"and so do {len(names) - _MOST_NAMED_JOBS} more")
    return ", ".join(misses)


def ending_calendars(ticks: Ticks) -> list[str]:
    """Return the names of the machines whose calendars close for good."""
    return [
        name
        for name, windows in zip(ticks.machine_names, ticks.calendars, strict=True)
        if windows and windows.end < FAR
    ]


def _by_lot_rules(job: Job, route: Route) -> str | None:
    """Return a reason if the largest lot size calls for more lots than a route may have."""
    fewest = fewest_lots(route.demand, route.lot_multiple, route.largest_lot)
    if fewest is not None and fewest <= route.max_lots:
        return None
    sizes = f"{route.smallest_lot} to {route.largest_lot}" if route.smallest_lot > 1 else f"at most {route.largest_lot}"
    multiples = f", in multiples of {route.lot_multiple}" if route.lot_multiple > 1 else ""
    lots = f"up to {job.max_lots} lots of {sizes}{multiples}"
    _, sufficient_size = even_split_extremes(route.demand, route.lot_multiple, route.max_lots)
    fix = f"raise its max_lot_size to {sufficient_size}"
    if fewest:
        fix = f"{_fix_for_more_lots(job, route, fewest)} or {fix}"
    return f"job {job.name} cannot split {job.demand} units into {lots}; {fix}"


def _fix_for_more_lots(job: Job, route: Route, lot_count: int) -> str:
    """Return the words for the changes that would allow a route so many lots."""
    fixes = []
    if lot_count > job.max_lots:
        fixes.append(f"set instance.max_lots={lot_count}")
    if lot_count > most_lots(route.demand, route.lot_multiple, route.smallest_lot):
        smallest_size, _ = even_split_extremes(route.demand, route.lot_multiple, lot_count)
        fixes.append(f"lower its min_lot_size to {smallest_size}")
    return " and ".join(fixes)


def _by_windows(instance: Instance, ticks: Ticks) -> str | None:
    """Return a reason if lots that fit a shift, a window or people's hours cannot hold some route's demand.

    The message is about the route that needs the most lots, and the step that holds the fewest of its units.
    """
    needs = lots_needed(ticks)
    short_of_lots = [
        number
        for number, need in enumerate(needs)
        if need.fewest_lots is None or need.fewest_lots > ticks.routes[number].max_lots
    ]
    if not short_of_lots:
        return None
    worst = max(short_of_lots, key=lambda number: needs[number].fewest_lots or FAR)
    route = ticks.routes[worst]
    job = instance.jobs[route.job]
    fewest = needs[worst].fewest_lots
    step_capacities = capacities(ticks, worst, "entry")
    least_capacity = min(step_capacities)
    tightest_step = step_capacities.index(least_capacity)
    hours = _short_hours(ticks, worst, tightest_step)
    if hours and not hours.beyond_setup:
        _, all_hours, fix_for_hours = _hours_words(ticks, hours)
        setup = f"the setup of job {job.name} on machine {hours.machine} takes {_time_text(ticks, hours.setup)} or more"
        return f"{setup}, and does not fit into {all_hours}; {fix_for_hours}"
    words = _hours_words(ticks, hours) if hours else _window_words(ticks, route.steps[tightest_step])
    one_window, all_windows, fix_for_windows = words
    if fewest is None or fewest > most_lots(route.demand, route.lot_multiple, 1):
        smallest_lot = "one unit" if least_capacity == 0 else f"one lot_multiple of {route.lot_multiple} units"
        return f"not even {smallest_lot} of job {job.name} fits {one_window} with its setup; {fix_for_windows}"
    message = f"job {job.name} cannot fit {job.demand} units in {route.max_lots} lots into {all_windows}"
    sufficient = _sufficient_lot_count([needs[j] for j in short_of_lots])
    if sufficient > fewest and route.smallest_lot == 1:
        message += f": it needs at least {fewest} lots, and {sufficient} fit after any changeover"
        return f"{message}; set instance.max_lots={sufficient}"
    return f"{message}: it needs {fewest} lots; {_fix_for_more_lots(job, route, fewest)}"


def _sufficient_lot_count(needs: list[LotNeeds]) -> int:
    """Return a number of lots with which all these routes fit after any changeover, or 0 if there is none."""
    counts = [need.enough_lots or 0 for need in needs]
    return max(counts) if all(counts) else 0


def _short_hours(ticks: Ticks, job: int, step: int) -> _ShortHours | None:
    """Return the shortest hours that leave a route's step less room than its machine does, if there are any."""
    found = []
    for option, setup in zip(ticks.routes[job].steps[step].options, ticks.setups[job][step], strict=True):
        room = ticks.windows(option.machine).longest if ticks.must_fit_window(option.machine) else FAR
        for resource, beyond_setup in option.uses:
            longest = longest_hold(ticks, resource, option.machine)
            if longest < room and (beyond_setup or longest < setup.entry):
                names = ticks.resource_names[resource], ticks.machine_names[option.machine]
                found.append(_ShortHours(*names, longest=longest, setup=setup.entry, beyond_setup=beyond_setup))
    return min(found, key=lambda hours: hours.longest, default=None)


def _hours_words(ticks: Ticks, hours: _ShortHours) -> tuple[str, str, str]:
    """Return the words for the longest stretch of a resource's hours, for all of them, and for how to lengthen them."""
    longest = _time_text(ticks, hours.longest)
    words = f"the hours of {hours.resource} (at most {longest} at a stretch)"
    return words, words, f"lengthen those hours, or close machine {hours.machine} while nobody is there"


def _window_words(ticks: Ticks, step: Step) -> tuple[str, str, str]:
    """Return the words for a step's longest window, for all its windows, and for how to lengthen them."""
    machines = [option.machine for option in step.options]
    longest = _time_text(ticks, max(ticks.windows(machine).longest for machine in machines))
    if not any(ticks.calendars[machine] for machine in machines):
        return f"a shift of {longest}", f"shifts of {longest}", "raise instance.shift_length"
    names = " or ".join(ticks.machine_names[machine] for machine in machines)
    return (
        f"the longest window of machine {names} ({longest})",
        f"the windows of machine {names} (at most {longest})",
        "lengthen a window, or let work pause with variant=basic or seqdep",
    )


def _by_calendar_ends(instance: Instance, ticks: Ticks) -> str | None:
    """Return a reason if a set of machines, or a resource, stops for good before it can do the work that needs it."""
    groups = []
    if ending_calendars(ticks):
        for machines, loads in machine_groups(ticks).items():
            names = " and ".join(ticks.machine_names[machine] for machine in machines)
            groups.append((f"the calendar of machine {names} ends", tuple(map(ticks.windows, machines)), loads))
    if any(ticks.hours):
        for name, hours, loads in zip(ticks.resource_names, ticks.hours, resource_loads(ticks), strict=True):
            groups.append((f"the hours of {name} end", hours, loads))
    for what_ends, calendars, loads in groups:
        end = max((calendar.end for calendar in calendars), default=FAR)
        shortfall = _lack_of_working_time(instance, ticks, calendars, loads) if end < FAR else None
        if shortfall:
            return f"{what_ends} too soon, at {_time_text(ticks, end)}: {shortfall}; add windows, or a period"
    return None


def _lack_of_working_time(
    instance: Instance, ticks: Ticks, calendars: Sequence[Windows], loads: list[Load]
) -> str | None:
    """Return the words for it if the loads that begin after some head need more working time than is left."""
    work = 0
    for load in sorted(loads, key=lambda load: -load.head):
        work += load.work
        time_left = sum(
            calendar.worked_before(calendar.end) - calendar.worked_before(load.head) for calendar in calendars
        )
        if work > time_left:
            job = instance.jobs[ticks.routes[load.job].job]
            return (
                f"once job {job.name} can be there, {_time_text(ticks, time_left)} of working "
                f"time are left for at least {_time_text(ticks, work)} of work"
            )
    return None


def _by_deadlines(instance: Instance, ticks: Ticks) -> str | None:
    """Return a reason if some jobs miss their deadlines even with no other work in the shop."""
    completions = [finished_at(job) for job in instance.jobs]
    if ticks.has_deadlines:
        route_completions = job_completion_bounds(ticks)
        for job, route in ticks.last_routes.items():
            completions[job] = ticks.to_time(route_completions[route])
    misses = missed_deadlines(instance, completions, by_words="by at least")
    if not misses:
        return None
    return f"even with no other work in the shop, {misses}; move the deadline, or make it a due date"


def _time_text(ticks: Ticks, tick_count: int) -> str:
    """Return a number of ticks as text, in the user's unit of time."""
    return text(ticks.to_time(tick_count))
