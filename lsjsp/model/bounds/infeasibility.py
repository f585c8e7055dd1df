"""Why a problem has no schedule, where that can be seen without a search, and what would mend it.

There are three proofs: a job's rules of size allow no split, its lots cannot fit the shifts or windows, or a calendar
ends before the work can be done. A problem that passes all three may still have no schedule.
"""

from lsjsp.model.bounds.steps import Load, all_loads, machine_groups
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.ticks.lots import LotNeeds, capacities, lots_needed
from lsjsp.model.ticks.routes import Route, Step
from lsjsp.model.ticks.splits import even_split_extremes, fewest_lots, most_lots
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import FAR
from lsjsp.model.values import text


def why_infeasible(instance: Instance, ticks: Ticks) -> str | None:
    """Return a message that says why there is no schedule and what would mend that, or None if no proof is found."""
    for route in ticks.routes:
        reason = _by_lot_rules(instance.jobs[route.job], route)
        if reason:
            return reason
    return _by_windows(instance, ticks) or _by_calendar_ends(instance, ticks)


def ending_calendars(ticks: Ticks) -> list[str]:
    """Return the names of the machines whose calendars close for good."""
    return [name for name, windows in zip(ticks.names, ticks.calendars, strict=True) if windows and windows.end < FAR]


def _by_lot_rules(job: Job, route: Route) -> str | None:
    """Return a reason if the largest lot size calls for more lots than a route may have."""
    fewest = fewest_lots(route.demand, route.multiple, route.largest)
    if fewest is not None and fewest <= route.lots:
        return None
    sizes = f"{route.smallest} to {route.largest}" if route.smallest > 1 else f"at most {route.largest}"
    multiples = f", in multiples of {route.multiple}" if route.multiple > 1 else ""
    lots = f"up to {job.max_lots} lots of {sizes}{multiples}"
    _, sufficient_size = even_split_extremes(route.demand, route.multiple, route.lots)
    fix = f"raise its max_lot_size to {sufficient_size}"
    if fewest:
        fix = f"{_fix_for_more_lots(job, route, fewest)} or {fix}"
    return f"job {job.name} cannot split {job.demand} units into {lots}; {fix}"


def _fix_for_more_lots(job: Job, route: Route, lot_count: int) -> str:
    """Return the words for the changes that would allow a route so many lots."""
    fixes = []
    if lot_count > job.max_lots:
        fixes.append(f"set instance.max_lots={lot_count}")
    if lot_count > most_lots(route.demand, route.multiple, route.smallest):
        smallest_size, _ = even_split_extremes(route.demand, route.multiple, lot_count)
        fixes.append(f"lower its min_lot_size to {smallest_size}")
    return " and ".join(fixes)


def _by_windows(instance: Instance, ticks: Ticks) -> str | None:
    """Return a reason if lots that fit a shift or window cannot hold some route's demand.

    The message is about the route that needs the most lots, and the step that holds the fewest of its units.
    """
    needs = lots_needed(ticks)
    short_of_lots = [j for j, need in enumerate(needs) if need.fewest is None or need.fewest > ticks.routes[j].lots]
    if not short_of_lots:
        return None
    worst = max(short_of_lots, key=lambda j: needs[j].fewest or FAR)
    route = ticks.routes[worst]
    job = instance.jobs[route.job]
    fewest = needs[worst].fewest
    step_capacities = capacities(ticks, worst, "entry")
    least_capacity = min(step_capacities)
    tightest_step = route.steps[step_capacities.index(least_capacity)]
    one_window, all_windows, fix_for_windows = _window_words(ticks, tightest_step)
    if fewest is None or fewest > most_lots(route.demand, route.multiple, 1):
        smallest_lot = "one unit" if least_capacity == 0 else f"one lot_multiple of {route.multiple} units"
        return f"not even {smallest_lot} of job {job.name} fits {one_window} with its setup; {fix_for_windows}"
    message = f"job {job.name} cannot fit {job.demand} units in {route.lots} lots into {all_windows}"
    sufficient = _sufficient_lot_count([needs[j] for j in short_of_lots])
    if sufficient > fewest and route.smallest == 1:
        message += f": it needs at least {fewest} lots, and {sufficient} fit after any changeover"
        return f"{message}; set instance.max_lots={sufficient}"
    return f"{message}: it needs {fewest} lots; {_fix_for_more_lots(job, route, fewest)}"


def _sufficient_lot_count(needs: list[LotNeeds]) -> int:
    """Return a number of lots with which all these routes fit after any changeover, or 0 if there is none."""
    counts = [need.enough or 0 for need in needs]
    return max(counts) if all(counts) else 0


def _window_words(ticks: Ticks, step: Step) -> tuple[str, str, str]:
    """Return the words for a step's longest window, for all its windows, and for how to lengthen them."""
    machines = [option.machine for option in step.options]
    longest = _time_text(ticks, max(ticks.windows(machine).longest for machine in machines))
    if not any(ticks.calendars[machine] for machine in machines):
        return f"a shift of {longest}", f"shifts of {longest}", "raise instance.shift_length"
    names = " or ".join(ticks.names[machine] for machine in machines)
    return (
        f"the longest window of machine {names} ({longest})",
        f"the windows of machine {names} (at most {longest})",
        "lengthen a window, or let work pause with variant=basic or seqdep",
    )


def _by_calendar_ends(instance: Instance, ticks: Ticks) -> str | None:
    """Return a reason if some set of machines closes for good before it can do the work that cannot leave it."""
    if not ending_calendars(ticks):
        return None
    for machines, loads in machine_groups(all_loads(ticks)).items():
        reason = _by_working_time_left(instance, ticks, machines, loads)
        if reason:
            return reason
    return None


def _by_working_time_left(instance: Instance, ticks: Ticks, machines: tuple[int, ...], loads: list[Load]) -> str | None:
    """Return a reason if the loads that begin after some head need more working time than the machines have left."""
    calendars = [ticks.windows(machine) for machine in machines]
    if not all(calendar.end < FAR for calendar in calendars):
        return None
    work = 0
    for load in sorted(loads, key=lambda load: -load.head):
        work += load.work
        time_left = sum(calendar.worked(calendar.end) - calendar.worked(load.head) for calendar in calendars)
        if work > time_left:
            names = " and ".join(ticks.names[machine] for machine in machines)
            job = instance.jobs[ticks.routes[load.job].job]
            end = max(calendar.end for calendar in calendars)
            return (
                f"the calendar of machine {names} ends too soon, at {_time_text(ticks, end)}: "
                f"once job {job.name} can be there, {_time_text(ticks, time_left)} of working "
                f"time are left for at least {_time_text(ticks, work)} of work; add windows, or a period"
            )
    return None


def _time_text(ticks: Ticks, tick_count: int) -> str:
    """Return a number of ticks as text, in the user's unit of time."""
    return text(ticks.to_time(tick_count))
