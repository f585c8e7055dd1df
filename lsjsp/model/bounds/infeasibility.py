"""Why a problem has no schedule, where that can be seen without a search, and what would mend it."""

from lsjsp.model.bounds.steps import machine_groups, step_loads
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.ticks.lots import LotNeeds, capacities, lots_needed
from lsjsp.model.ticks.routes import Route, Step
from lsjsp.model.ticks.splits import extremes, fewest_lots, most_lots
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import FAR
from lsjsp.model.values import text


def why_infeasible(instance: Instance, ticks: Ticks) -> str | None:
    for route in ticks.routes:
        if reason := _by_lot_rules(instance.jobs[route.job], route):
            return reason
    return _by_windows(instance, ticks) or _by_calendar_ends(instance, ticks)


def _by_lot_rules(job: Job, route: Route) -> str | None:
    fewest = fewest_lots(route.demand, route.multiple, route.largest)
    if fewest is not None and fewest <= route.lots:
        return None
    sizes = f"{route.smallest} to {route.largest}" if route.smallest > 1 else f"at most {route.largest}"
    packs = f", in multiples of {route.multiple}" * (route.multiple > 1)
    larger = f"raise its max_lot_size to {extremes(route.demand, route.multiple, route.lots)[1]}"
    fixes = _more_lots(job, route, fewest) + " or " if fewest else ""
    lots = f"up to {job.max_lots} lots of {sizes}{packs}"
    return f"job {job.name} cannot split {job.demand} units into {lots}; {fixes}{larger}"


def _more_lots(job: Job, route: Route, count: int) -> str:
    fixes = [f"set instance.max_lots={count}"] * (count > job.max_lots)
    if count > most_lots(route.demand, route.multiple, route.smallest):
        fixes.append(f"lower its min_lot_size to {extremes(route.demand, route.multiple, count)[0]}")
    return " and ".join(fixes)


def _by_windows(instance: Instance, ticks: Ticks) -> str | None:
    needs = lots_needed(ticks)
    short = [j for j, need in enumerate(needs) if need.fewest is None or need.fewest > ticks.routes[j].lots]
    if not short:
        return None
    j = max(short, key=lambda j: needs[j].fewest or FAR)
    job, route, need = instance.jobs[ticks.routes[j].job], ticks.routes[j], needs[j]
    holds = capacities(ticks, j, "entry")
    step = route.steps[holds.index(min(holds))]
    one, many, longer = _window_words(ticks, step)
    if need.fewest is None or need.fewest > most_lots(route.demand, route.multiple, 1):
        least = "one unit" if min(holds) == 0 else f"one lot_multiple of {route.multiple} units"
        return f"not even {least} of job {job.name} fits {one} with its setup; {longer}"
    message = f"job {job.name} cannot fit {job.demand} units in {route.lots} lots into {many}"
    if (sure := _sure_count([needs[j] for j in short])) > need.fewest and route.smallest == 1:
        message += f": it needs at least {need.fewest} lots, and {sure} fit after any changeover"
        return f"{message}; set instance.max_lots={sure}"
    return f"{message}: it needs {need.fewest} lots; {_more_lots(job, route, need.fewest)}"


def _sure_count(needs: list[LotNeeds]) -> int:
    return max(need.enough or 0 for need in needs) if all(need.enough for need in needs) else 0


def _window_words(ticks: Ticks, step: Step) -> tuple[str, str, str]:
    """For one window, for all of them, and for how to lengthen them."""
    longest = text(ticks.to_time(max(ticks.windows(option.machine).longest for option in step.options)))
    if not any(ticks.calendars[option.machine] for option in step.options):
        return f"a shift of {longest}", f"shifts of {longest}", "raise instance.shift_length"
    machines = f"machine {' or '.join(ticks.names[option.machine] for option in step.options)}"
    longer = "lengthen a window, or let work pause with variant=basic or seqdep"
    return f"the longest window of {machines} ({longest})", f"the windows of {machines} (at most {longest})", longer


def _by_calendar_ends(instance: Instance, ticks: Ticks) -> str | None:
    if not ending_calendars(ticks):
        return None
    loads = [load for route in step_loads(ticks) for load in route]
    for group, among in machine_groups(loads).items():
        windows = [ticks.windows(machine) for machine in group]
        if all(own.end < FAR for own in windows):
            work = 0
            for load in sorted(among, key=lambda load: -load.head):
                work += load.work
                room = sum(own.worked(own.end) - own.worked(load.head) for own in windows)
                if work > room:
                    names = " and ".join(ticks.names[machine] for machine in group)
                    job = instance.jobs[ticks.routes[load.job].job]
                    end = text(ticks.to_time(max(own.end for own in windows)))
                    return (
                        f"the calendar of machine {names} ends too soon, at {end}: "
                        f"once job {job.name} can be there, {text(ticks.to_time(room))} of working "
                        f"time are left for at least {text(ticks.to_time(work))} of work; add windows, or a period"
                    )
    return None


def ending_calendars(ticks: Ticks) -> list[str]:
    return [name for name, windows in zip(ticks.names, ticks.calendars, strict=True) if windows and windows.end < FAR]
