"""The rules and the measures that a problem has, as flags that a search can list to say what it supports."""

from enum import Flag, auto
from functools import lru_cache

from lsjsp.model.ticks.routes import SETUPS
from lsjsp.model.ticks.ticks import Ticks

_SHORT_WAIT = 1.0  # mean lengths of an operation
_TIGHT_SHARE = 0.5


class Rule(Flag):
    """Each flag is something that a problem may have beyond splitting jobs into lots on machines that never close."""

    WINDOWS = auto()  # an operation must lie within one shift, or one window of a calendar
    CALENDARS = auto()  # without WINDOWS, work pauses while its machine is closed
    RELEASES_AND_TRANSFERS = auto()
    ALTERNATIVE_MACHINES = auto()
    CYCLES = auto()
    CHANGEOVERS = auto()
    SETUP_FAMILIES = auto()  # some lots spare each other their setups
    CONFIGURATIONS = auto()
    DETACHED_SETUPS = auto()
    SIZE_LIMITS = auto()  # a smallest or a largest lot, or a multiple
    EQUAL_LOTS = auto()
    FIXED_LOT_COUNTS = auto()
    VARIABLE_LOTS = auto()
    OVERTAKING = auto()
    NO_INTERMINGLING = auto()
    NO_IDLING = auto()
    LINKS_BETWEEN_JOBS = auto()  # `after` and `needs`
    RESOURCES = auto()
    WORK_UNDER_WAY = auto()
    LONGEST_WAITS = auto()
    DEADLINES = auto()
    HOURS_OF_PEOPLE = auto()
    OUTSIDE_WORK = auto()
    YOUR_CONSTRAINT = auto()


class Measure(Flag):
    """Each flag is a part of an objective. `WEIGHTS` marks every objective but the plain makespan."""

    MAKESPAN = auto()
    TARDINESS = auto()
    FLOW_TIME = auto()
    SETUP_TIME = auto()
    LOTS = auto()
    ENERGY = auto()
    MAX_TARDINESS = auto()
    TARDY_JOBS = auto()
    EARLINESS = auto()
    YOUR_FUNCTION = auto()
    WEIGHTS = auto()


# Searches list what they support by these groups, so a new rule is never added to one. It is listed by itself.
NO_RULES = Rule(0)
LOT_RULES = Rule.SIZE_LIMITS | Rule.EQUAL_LOTS | Rule.FIXED_LOT_COUNTS | Rule.OVERTAKING
ROUTE_RULES = Rule.RELEASES_AND_TRANSFERS | Rule.ALTERNATIVE_MACHINES | Rule.CYCLES
SETUP_RULES = Rule.CHANGEOVERS | Rule.SETUP_FAMILIES | Rule.CONFIGURATIONS | Rule.DETACHED_SETUPS
CLOSING_RULES = Rule.WINDOWS | Rule.CALENDARS
BATCH_RULES = Rule.CHANGEOVERS | Rule.SETUP_FAMILIES | Rule.CONFIGURATIONS | Rule.NO_INTERMINGLING
JOB_MEASURES = Measure.TARDINESS | Measure.FLOW_TIME
LATE_JOB_MEASURES = Measure.MAX_TARDINESS | Measure.TARDY_JOBS
WORK_MEASURES = Measure.SETUP_TIME | Measure.LOTS | Measure.ENERGY


def in_words(flags: Rule | Measure) -> str:
    """Name rules or measures for a message."""
    names = [str(flag.name).lower().replace("_", " ") for flag in flags]
    return " and ".join(names).replace("windows", "shifts")


@lru_cache(maxsize=8)
def rules_of(ticks: Ticks) -> Rule:
    """Return the rules that have an effect in a problem."""
    jobs = ticks.whole_routes or ticks.routes
    present = {
        Rule.WINDOWS: ticks.rules.must_fit_windows,
        Rule.CALENDARS: any(ticks.calendars),
        Rule.RELEASES_AND_TRANSFERS: any(step.lag for job in jobs for step in job.steps),
        Rule.ALTERNATIVE_MACHINES: any(job.is_flexible for job in jobs),
        Rule.CYCLES: any(option.units_per_cycle > 1 for option in ticks.options),
        Rule.CHANGEOVERS: ticks.changeover is not None,
        Rule.SETUP_FAMILIES: ticks.rules.setups != SETUPS[0],
        Rule.CONFIGURATIONS: ticks.reconfiguration is not None,
        Rule.DETACHED_SETUPS: ticks.rules.has_detached_setups,
        Rule.SIZE_LIMITS: any(
            (job.smallest_lot, job.largest_lot, job.lot_multiple) != (1, job.demand, 1) for job in jobs
        ),
        Rule.EQUAL_LOTS: ticks.rules.has_equal_lots,
        Rule.FIXED_LOT_COUNTS: ticks.rules.fixed_lots,
        Rule.VARIABLE_LOTS: any(route.section for route in ticks.routes),
        Rule.OVERTAKING: ticks.rules.allows_overtaking,
        Rule.NO_INTERMINGLING: ticks.rules.forbids_intermingling,
        Rule.NO_IDLING: ticks.rules.forbids_idling,
        Rule.LINKS_BETWEEN_JOBS: any(job.links for job in jobs),
        Rule.RESOURCES: any(option.uses for option in ticks.options),
        Rule.WORK_UNDER_WAY: ticks.has_work_under_way,
        Rule.LONGEST_WAITS: ticks.has_waits,
        Rule.DEADLINES: ticks.has_deadlines,
        Rule.HOURS_OF_PEOPLE: any(ticks.hours),
        Rule.OUTSIDE_WORK: bool(ticks.outside_machines),
        Rule.YOUR_CONSTRAINT: ticks.functions.constraint is not None,
    }
    return Rule(sum(rule.value for rule in Rule if present[rule]))


@lru_cache(maxsize=8)
def measures_of(ticks: Ticks) -> Measure:
    """Return the measures that have a price in a problem's objective. A front's objective is their sum."""
    goal = ticks.goal
    present = {
        Measure.MAKESPAN: goal.makespan,
        Measure.TARDINESS: any(goal.tardiness),
        Measure.FLOW_TIME: any(goal.flow_time),
        Measure.SETUP_TIME: goal.setup,
        Measure.LOTS: goal.lot,
        Measure.ENERGY: any(goal.busy + goal.idle),
        Measure.MAX_TARDINESS: any(goal.max_tardiness),
        Measure.TARDY_JOBS: any(goal.tardy_jobs),
        Measure.EARLINESS: any(goal.earliness),
        Measure.YOUR_FUNCTION: goal.function,
        Measure.WEIGHTS: not goal.only_makespan,
    }
    return Measure(sum(measure.value for measure in Measure if present[measure]))


def operation_count_of(ticks: Ticks) -> int:
    """Return how many operations there are if every job uses all its lots."""
    return sum(route.max_lots * len(route.steps) for route in ticks.routes)


@lru_cache(maxsize=8)
def has_tight_waits(ticks: Ticks) -> bool:
    """Return whether many of the steps behind a first one allow no longer wait than a few operations take."""
    if not ticks.has_waits:
        return False
    lengths = [
        step.options[0].setup + step.least_work(-(-route.demand // route.max_lots))
        for route in ticks.routes
        for step in route.steps
        if step.options[0].machine not in ticks.outside_machines
    ]
    short_wait = _SHORT_WAIT * sum(lengths) / max(1, len(lengths))
    waits = [step.longest_wait for route in ticks.routes for step in route.steps[1:]]
    return sum(wait is not None and wait <= short_wait for wait in waits) > _TIGHT_SHARE * len(waits)
