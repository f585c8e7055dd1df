"""The digest that identifies a problem, whatever the names of its jobs and machines.

References, runs and studies are stored under it, so no problem's digest may ever change. Every word that is hashed
stands in this file, and every value is read by its name, so that the rest of the package is free to rename and reorder.
A new rule adds an entry that is absent wherever the rule has no effect.
"""

import hashlib
import json
from collections.abc import Sequence
from decimal import MAX_PREC, MIN_EMIN, Context, Decimal

from lsjsp.model.ticks.routes import Option, Route
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.values import Time

_Entries = dict[str, object]
_NEVER_ROUNDING = Context(prec=MAX_PREC, Emin=MIN_EMIN)

# From the value of a setting to the word that is hashed for it. Only the left side may change.
_SETUPS = {"every_lot": None, "new_step": "new_step", "new_job": "new_job"}
_WAYS_OF_DECIDING = {"scaled": "scaled", "goals": "goals", "compromise": "compromise"}
_MEASURES = {
    "makespan": "makespan",
    "tardiness": "tardiness",
    "flow_time": "flow_time",
    "setup_time": "setup_time",
    "lots": "lots",
    "energy": "energy",
    "max_tardiness": "max_tardiness",
    "tardy_jobs": "tardy_jobs",
    "earliness": "earliness",
    "function": "function",
}


def fingerprint(ticks: Ticks) -> str:
    """Return the 20 hexadecimal digits that stand for a problem's numbers, rules and objective."""
    routes = ticks.whole_routes or ticks.routes
    jobs = [(route.demand, route.max_lots, [_option(step.options[0]) for step in route.steps]) for route in routes]
    # These are plain tuples, since the repr of a named one would hash the names of its fields.
    basics = (_digits(ticks.tick), jobs, ticks.shift_length, ticks.rules.allows_overtaking)
    digest = hashlib.sha256(repr(basics).encode())
    if ticks.changeover is not None:
        digest.update(ticks.changeover.astype("<i8").tobytes())
    entries = _route_entries(routes) | _machine_entries(ticks) | _rule_entries(ticks) | _objective_entries(ticks)
    entries |= _function_entries(ticks)
    if ticks.has_work_under_way:
        entries["work under way"] = _work_under_way(ticks)
    if entries:
        digest.update(json.dumps(entries, sort_keys=True).encode())
    return digest.hexdigest()[:20]


def _route_entries(routes: Sequence[Route]) -> _Entries:
    entries: _Entries = {}
    if any(route.is_flexible for route in routes):
        entries["alternative machines"] = [
            [[_option(option) for option in step.options] for step in route.steps] for route in routes
        ]
    if any(route.has_size_rules for route in routes):
        entries["rules for lot sizes"] = [
            (route.smallest_lot, route.largest_lot, route.lot_multiple) for route in routes
        ]
    if any(step.lag for route in routes for step in route.steps):
        entries["releases or transfers"] = [[step.lag for step in route.steps] for route in routes]
    if any(route.links for route in routes):
        entries["after or needs"] = [
            [(link.supplier, link.units, link.lag) for link in route.links] for route in routes
        ]
    if any(step.longest_wait is not None for route in routes for step in route.steps):
        entries["longest waits"] = [[step.longest_wait for step in route.steps] for route in routes]
    if any(route.deadline is not None for route in routes):
        entries["deadlines"] = [route.deadline for route in routes]
    return entries


def _machine_entries(ticks: Ticks) -> _Entries:
    entries: _Entries = {}
    if any(ticks.calendars):
        calendars = [(windows.once, windows.loop, windows.period) if windows else None for windows in ticks.calendars]
        entries["calendars"] = (ticks.rules.must_fit_windows, calendars)
    if any(option.units_per_cycle > 1 for option in ticks.options):
        entries["cycles"] = [option.units_per_cycle for option in ticks.options]
    if ticks.reconfiguration is not None:
        configurations = [option.configuration for option in ticks.options]
        entries["configurations"] = (configurations, ticks.reconfiguration.tolist())
    if ticks.resource_counts:
        entries["resources"] = (ticks.resource_counts, [option.uses for option in ticks.options])
    if any(ticks.hours):
        hours = [sorted((windows.once, windows.loop, windows.period) for windows in units) for units in ticks.hours]
        entries["hours"] = (hours, ticks.held_at_work)
    if ticks.outside_machines:
        entries["outside"] = sorted(ticks.outside_machines)
    return entries


def _rule_entries(ticks: Ticks) -> _Entries:
    rules = ticks.rules
    entries: _Entries = {}
    if ticks.whole_routes:
        entries["variant.lots"] = "variable"
    elif rules.has_equal_lots:
        entries["variant.lots"] = True
    if rules.fixed_lots:
        entries["variant.fixed_lots"] = [route.least_lots for route in ticks.routes]
    if rules.forbids_intermingling:
        entries["variant.intermingling"] = True
    if rules.forbids_idling:
        entries["variant.idling"] = True
    if rules.has_detached_setups:
        entries["variant.detached"] = True
    if _SETUPS[rules.setups]:
        entries["variant.setups"] = _SETUPS[rules.setups]
    return entries


def _objective_entries(ticks: Ticks) -> _Entries:
    goal = ticks.goal
    measures = [_MEASURES[name] for name in ticks.front]
    entries: _Entries = {}
    if ticks.has_another_objective:
        by_route = (goal.flow_time, goal.tardiness, goal.due)
        by_machine = (goal.busy, goal.idle)
        entries["another objective"] = (_digits(goal.tick), goal.makespan, goal.setup, goal.lot, *by_route, *by_machine)
    past_costs = (goal.past_max_tardiness, goal.past_tardy_jobs, goal.past_earliness)
    if any((*goal.max_tardiness, *goal.tardy_jobs, *goal.earliness, *past_costs)):
        entries["other measures of due dates"] = (goal.max_tardiness, goal.tardy_jobs, goal.earliness, past_costs)
    if measures:
        entries["a front"] = sorted(measures)
    if ticks.decision:
        targets = [_digits(target) for target in ticks.decision.targets]
        importance = [_digits(weight) for weight in ticks.decision.importance]
        entries["a decision"] = (_WAYS_OF_DECIDING[ticks.decision.way], measures, targets, importance)
    return entries


def _function_entries(ticks: Ticks) -> _Entries:
    functions = ticks.functions
    entries: _Entries = {}
    if functions.measure:
        entries["a measure"] = (functions.measure.digest, ticks.goal.function)
    if functions.constraint:
        entries["a constraint"] = functions.constraint.digest
    if entries:
        entries["what functions see"] = (functions.by_job, functions.machine_places)
    return entries


def _work_under_way(ticks: Ticks) -> tuple[object, ...]:
    states = [(state.free, state.job, state.step) for state in ticks.machine_states]
    past_costs = (ticks.goal.past_tardiness, ticks.goal.past_flow_time)
    return states, ticks.held, ticks.past_makespan, past_costs, [_progress(route) for route in ticks.routes]


def _progress(route: Route) -> tuple[object, ...]:
    return (
        route.job,
        route.first_step,
        [(link.supplier, link.units, link.lag, link.routes, link.stock) for link in route.links],
        route.release,
        route.finished,
        route.arrivals,
        route.section,
        route.is_unordered,
    )


def _option(option: Option) -> tuple[int, int, int]:
    return option.machine, option.unit_time, option.setup


def _digits(number: Time) -> str:
    """Return a number without exponent or trailing zeros, however numbers may come to be shown to users."""
    return format(Decimal(number).normalize(_NEVER_ROUNDING), "f")
