"""A planner's scenarios side by side: which orders are late in each, and when each order finishes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from lsjsp.lab.report.names import (
    UNSET,
    chosen_instance,
    differences_in_words,
    differing_keys,
    ordered_levels,
    problem_settings,
    short_key,
    shown_values,
)
from lsjsp.lab.report.runs import Runs, best_record
from lsjsp.lab.report.typeset import Cell, Marked, Table, counted, listed
from lsjsp.model.explaining.orders import Order, orders_of
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.shop.instance import Instance
from lsjsp.model.values import Time

TITLE = "Scenarios"
MOST_SCENARIOS = 24
_UNCHANGED = "as it is"
_MOST_ANSWERS = 3
_MOST_NAMED_ORDERS = 4


@dataclass(frozen=True)
class Scenario:
    """A scenario is a version of the shop with its best plan, or with the reason why it has none."""

    name: str
    settings: Mapping[str, str]  # the keys of the command line that made it
    instance: Instance
    schedule: Schedule | None
    why_no_plan: str = ""

    @cached_property
    def orders(self) -> dict[str, Order]:
        """Return the planned orders by their names."""
        orders = [] if self.schedule is None else orders_of(self.instance, self.schedule)
        return {order.job.name: order for order in orders}

    @cached_property
    def late(self) -> list[str]:
        """Return the names of the late orders."""
        return [name for name, order in self.orders.items() if order.late]

    @cached_property
    def end(self) -> Time:
        """Return when all work ends."""
        return max((order.finish for order in self.orders.values()), default=0)

    @cached_property
    def clock(self) -> WallClock:
        """Return the clock that shows its times."""
        return WallClock.of(self.instance, self.end)

    @property
    def total_delay(self) -> Time:
        """Return the sum of the times by which orders are late."""
        return sum(order.late for order in self.orders.values())


def scenarios_of(runs: Runs) -> list[Scenario]:
    """Return the best plan of each problem, if the problems are a few versions of one dated shop."""
    problems = [problem_runs for _, problem_runs in runs.frame.sort_values("started").groupby("problem", sort=False)]
    if not 2 <= len(problems) <= MOST_SCENARIOS:
        return []
    known = [runs.artifacts.problem(problem_runs["_record"]) for problem_runs in problems]
    instances = [problem.instance for problem in known if problem]
    records = [best_record(problem_runs) for problem_runs in problems]
    settings = [
        problem_settings(record.params) | {"objective": problem_runs["minimised"].iloc[0]}
        for record, problem_runs in zip(records, problems, strict=True)
    ]
    if len(instances) < len(problems) or not _are_one_dated_shop(instances, settings):
        return []
    scenarios = []
    for name, values, instance, record in zip(names_of(settings), settings, instances, records, strict=True):
        solved = runs.artifacts.solved(record) if record.solved else None
        if solved:
            problem, schedule = solved
            scenarios.append(Scenario(name, values, problem.instance, schedule))
        else:
            why = "its files could not be read" if record.solved else record.tags.get("message") or record.outcome
            scenarios.append(Scenario(name, values, instance, None, why))
    return in_order_of_levels(scenarios)


def names_of(settings: Sequence[Mapping[str, str]]) -> list[str]:
    """Return a name for each scenario, from the keys that differ. If they leave two alike, those get numbers."""
    names = [words or _UNCHANGED for words in differences_in_words(settings)]
    return [f"{name} ({place})" if names.count(name) > 1 else name for place, name in enumerate(names, 1)]


def in_order_of_levels(scenarios: list[Scenario]) -> list[Scenario]:
    """Return the scenarios with unset keys first, numbers by their size, and other values as they came."""
    levels = {
        key: ordered_levels(scenario.settings.get(key, UNSET) for scenario in scenarios)
        for key in differing_keys([scenario.settings for scenario in scenarios])
    }
    return sorted(scenarios, key=lambda one: [levels[key].index(one.settings.get(key, UNSET)) for key in levels])


def what_differs(scenarios: Sequence[Scenario]) -> list[str]:
    """Return the keys in which the scenarios differ."""
    return differing_keys([scenario.settings for scenario in scenarios])


def _are_one_dated_shop(instances: list[Instance], settings: list[dict[str, str]]) -> bool:
    """Tell whether all come from one shop with dates, or from several files that have dates and share an order."""
    if len({chosen_instance(values) for values in settings}) == 1:
        return all(instance.start or any(job.due is not None for job in instance.jobs) for instance in instances)
    are_files = all(values.get("instance.kind") == "file" for values in settings)
    shared_orders = set.intersection(*({job.name for job in instance.jobs} for instance in instances))
    return are_files and bool(shared_orders) and all(instance.start for instance in instances)


def scenario_table(scenarios: Sequence[Scenario], most_orders: int | None = None) -> Table:
    """Return a column for each scenario: what sets it apart, its totals, and each order's finish.

    Orders that are late in any scenario come first.
    """
    rows = [*_setting_rows(scenarios), *_total_rows(scenarios)]
    names = dict.fromkeys(name for scenario in scenarios for name in scenario.orders)
    late_anywhere = {name for scenario in scenarios for name in scenario.late}
    for name in sorted(names, key=lambda name: name not in late_anywhere)[:most_orders]:
        rows.append([name, _due_dates(scenarios, name), *(_finish(scenario, name) for scenario in scenarios)])
    objectives = " or ".join(dict.fromkeys(scenario.settings["objective"] for scenario in scenarios))
    note = (
        f"When each order finishes, in bold if that is late. Each column is the best plan that was found by the "
        f"{objectives}. What that does not count, and any small difference, may be the luck of the search."
    )
    return Table(TITLE, ["order", "due", *(scenario.name for scenario in scenarios)], rows, note)


def _setting_rows(scenarios: Sequence[Scenario]) -> list[list[Cell]]:
    """Return a row for each key that differs, unless the scenarios are named by those keys."""
    if [scenario.name for scenario in scenarios] == names_of([scenario.settings for scenario in scenarios]):
        return []
    rows: list[list[Cell]] = []
    for key in what_differs(scenarios):
        values = shown_values(key, [scenario.settings.get(key, UNSET) for scenario in scenarios])
        rows.append([short_key(key), "", *("" if value == UNSET else value for value in values)])
    return rows


def _total_rows(scenarios: Sequence[Scenario]) -> list[list[Cell]]:
    if not scenarios:
        return []
    counts: list[Cell] = []
    delays: list[Cell] = []
    ends: list[Cell] = []
    for scenario in scenarios:
        counts.append(str(len(scenario.late)) if scenario.orders else "")
        delays.append(scenario.clock.duration(scenario.total_delay) if scenario.late else "")
        ends.append(scenario.clock.words(scenario.end, ending=True) if scenario.orders else "no plan")
    rows: list[list[Cell]] = []
    if _have_due_dates(scenarios):
        rows.append(["late orders", "", *counts])
    if any(delays):
        rows.append(["late in all by", "", *delays])
    return [*rows, ["all work ends", "", *ends]]


def _have_due_dates(scenarios: Sequence[Scenario]) -> bool:
    return any(job.due is not None for scenario in scenarios for job in scenario.instance.jobs)


def _due_dates(scenarios: Sequence[Scenario], name: str) -> str:
    dates = []
    for scenario in scenarios:
        order = scenario.orders.get(name)
        if order and order.job.due is not None:
            dates.append(scenario.clock.words(order.job.due, ending=True))
    return " or ".join(dict.fromkeys(dates))


def _finish(scenario: Scenario, name: str) -> Cell:
    order = scenario.orders.get(name)
    if not order:
        return ""
    finish = scenario.clock.words(order.finish, ending=True)
    return Marked(f"{finish}, {scenario.clock.duration(order.late)} late", bold=True) if order.late else finish


def scenario_answers(scenarios: Sequence[Scenario]) -> list[str]:
    """Return how the others compare with the first scenario that has a plan. Of many, only the best are told."""
    planned = [scenario for scenario in scenarios if scenario.orders]
    answers = []
    if planned:
        base, *others = planned
        if len(others) > _MOST_ANSWERS:
            others = sorted(others, key=lambda other: (len(other.late), other.total_delay, other.end))[:_MOST_ANSWERS]
        sentences = [f"{_standing(base)}, and all work ends {_end_in_words(base)}."]
        sentences += [
            f"{_standing(other)}{_moved_orders(base, other)}, and {_ending(base, other)}." for other in others
        ]
        answers.append("\n".join(sentences))
    unplanned = [scenario for scenario in scenarios if not scenario.orders]
    return answers + [f"{scenario.name}: there is no plan; {scenario.why_no_plan}." for scenario in unplanned]


def _standing(scenario: Scenario) -> str:
    if not scenario.late:
        state = "no order is late" if _have_due_dates([scenario]) else "no order has a due date"
        return f"{scenario.name}: {state}"
    verb = "is" if len(scenario.late) == 1 else "are"
    delay = scenario.clock.duration(scenario.total_delay)
    return f"{scenario.name}: {counted(len(scenario.late), 'order')} {verb} late, by {delay} in all"


def _moved_orders(base: Scenario, other: Scenario) -> str:
    """Return which orders are no longer late, and which newly are, in brackets."""
    moved = {
        "now on time": [name for name in base.late if name in other.orders and name not in other.late],
        "newly late": [name for name in other.late if name not in base.late],
    }
    parts = [
        f"{what}: {listed(names) if len(names) <= _MOST_NAMED_ORDERS else counted(len(names), 'order')}"
        for what, names in moved.items()
        if names
    ]
    return f" ({'; '.join(parts)})" if parts else ""


def _ending(base: Scenario, other: Scenario) -> str:
    if other.clock != base.clock:  # their times count from different moments
        return f"all work ends {_end_in_words(other)}"
    if other.end == base.end:
        return "all work ends at the same time"
    direction = "sooner" if other.end < base.end else "later"
    return f"all work ends {other.clock.duration(max(other.end, base.end) - min(other.end, base.end))} {direction}"


def _end_in_words(scenario: Scenario) -> str:
    preposition = "on" if scenario.clock.start else "at"
    return f"{preposition} {scenario.clock.words(scenario.end, ending=True)}"
