"""A bound on tardiness and flow time, by Lagrangian relaxation of the machines' working time.

A price belongs to an interval on one machine, and is paid for the work that can neither begin before the interval nor
end after it. In a schedule that work fits into the interval, so the jobs together pay no more than all intervals' time
is worth. The schedule's cost is thus at least its cost, plus what its jobs pay, less that worth. This sum falls apart
by job: each picks, alone, the completion, lot sizes and machines at which its cost and payment together are least.

Any prices of 0 or more will do for that proof. So they are sought in floating point, by a subgradient method that
raises the prices of overloaded intervals, and the bound of the best ones is counted anew in whole numbers.
"""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from math import ceil, log2

import numpy as np

from lsjsp.model.bounds.objective import job_completion_bounds
from lsjsp.model.problem import ticks_of
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.bounds.capacity.passages import time_passages
from lsjsp.solvers.bounds.capacity.payments import PARTS, new_payments, pay_routes, place_work
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.warming import TINY

# How fine the relaxation is: the moments at which intervals begin and end, and the classes of lot size.
_BEGIN_COUNT = 8
_FEWEST_ENDS = 16
_MOST_ENDS = 160
_FEWEST_CLASSES = 3
_MOST_CLASSES = 8

_NEWEST_LOAD_WEIGHT = 0.18  # the share of the newest round in an interval's load
_FIRST_STEP = 0.25  # the most by which the first round changes a price, as a share of it
_LAST_STEP = 0.01
_FULL_STEP_OVERLOAD = 0.3  # the overload, as a share of the capacity, from which a step is that long
_LEAST_PRICE = 0.002  # of the mean price; a price of 0 could never grow again
_WORK_BITS = 20  # finer work is rounded down, which leaves the prices enough digits
_PAYMENT_BITS = 61  # no payment may need more, so that no sum can overflow
_IMPOSSIBLE_FACTOR = 16  # what is impossible may have any price, and gets so many times the highest


class CapacityRelaxation:
    """The relaxation prices the time up to `horizon`, which is about when the last job completes. Later time is free.

    It has an entry for each option, class of lot size and end of an interval: `entry_count`, near `wanted_entries`.
    Prices, capacities and loads are by machine, begin and end.
    """

    def __init__(self, ticks: Ticks, horizon: int, wanted_entries: float = 1e6) -> None:
        entries_per_option = wanted_entries / len(ticks.options)
        class_count = int(np.clip(entries_per_option**0.33, _FEWEST_CLASSES, _MOST_CLASSES))
        end_count = int(np.clip(entries_per_option / class_count, _FEWEST_ENDS, _MOST_ENDS))
        ends = _interval_ends(ticks, horizon + 1, end_count)
        passages = time_passages(ticks, class_count, ends)
        self.entry_count = passages.latest_end.size

        quantiles = np.linspace(0, 1, _BEGIN_COUNT) ** 1.5
        begins = np.unique(np.quantile(passages.earliest_begin, quantiles, method="lower"))
        self._is_interval = begins[:, None] < ends
        self._capacity = np.array(
            [_working_time(ticks, machine, begins, ends) for machine in range(ticks.machine_count)]
        )
        self._capacity[list(ticks.outside_machines)] = 0  # no work is counted there either

        # Work is priced by the shortest interval that must contain it, and impossible work by one more entry.
        begin_index = begins.searchsorted(passages.earliest_begin, "right") - 1
        machine_and_begin = passages.machine[:, None] * len(begins) + begin_index
        interval = machine_and_begin[:, :, None] * len(ends) + ends.searchsorted(passages.latest_end)
        price_index = np.where(passages.is_possible, interval, self._capacity.size)
        self._payments = new_payments(ticks, passages, price_index)
        work = self._payments.work
        self._work_unit = 2 ** max(0, int(work.max()).bit_length() - _WORK_BITS)
        work //= self._work_unit

        # A job of the instance may have several routes, which complete together.
        job_numbers = {job: number for number, job in enumerate(ticks.last_routes)}
        self._job_of_route = np.array([job_numbers[route.job] for route in ticks.routes])
        self._first_routes = np.flatnonzero(np.diff(self._job_of_route, prepend=-1))
        self._costs, self._can_complete = _completion_costs(ticks, ends)

        # No job pays more than this many times the highest price.
        work_by_job = np.bincount(self._job_of_route[passages.route], work.max(axis=1))
        most_lots = max(route.max_lots for route in ticks.routes)
        self._most_priced_work = _IMPOSSIBLE_FACTOR * PARTS * most_lots * max(1.0, work_by_job.max())

    def bound(self, known_cost: int, rounds: int, should_stop: Callable[[], bool]) -> int:
        """Return a lower bound on what the jobs cost. In some schedule they cost no more than `known_cost`."""
        best_prices = np.zeros_like(self._capacity)
        if not self._is_interval.any():  # no work can begin before the horizon
            return self._proven_bound(best_prices, Fraction(1))
        capacity = self._capacity.astype(float)
        costs = np.where(self._can_complete, self._costs.astype(float), np.inf)
        first_price = max(1, known_cost) / max(1.0, capacity.sum())
        prices = np.where(self._is_interval, np.full(capacity.shape, first_price), 0.0)
        load = capacity.copy()
        padded_capacity = capacity + capacity.max() / capacity.shape[2] + 1
        step_per_overload = 1 / padded_capacity / _FULL_STEP_OVERLOAD
        best_price_unit = 1.0
        best_estimate = -np.inf
        for round_number in range(rounds):
            price_unit = self._price_unit(prices)
            whole_prices = (prices / price_unit).astype(np.int64)
            price_table = _price_table(whole_prices)
            totals = costs + self._job_payments(price_table) * (price_unit * self._work_unit / PARTS**2)
            estimate = totals.min(axis=1).sum() - price_unit * (whole_prices * capacity).sum()
            if estimate > best_estimate:
                best_prices = whole_prices
                best_price_unit = price_unit
                best_estimate = estimate
            if best_estimate >= known_cost or should_stop():
                break

            newest_load = self._interval_loads(price_table, totals.argmin(axis=1))
            load += _NEWEST_LOAD_WEIGHT * (newest_load - load)
            step = _FIRST_STEP + (_LAST_STEP - _FIRST_STEP) * round_number / rounds
            prices *= 1 + step * ((load - capacity) * step_per_overload).clip(-1, 1)
            prices = np.where(self._is_interval, np.maximum(prices, _LEAST_PRICE * prices.mean()), 0.0)
        return self._proven_bound(best_prices, Fraction(best_price_unit))

    def _price_unit(self, prices: Array) -> float:
        """Return the finest power of two in which these prices can be counted without an overflow."""
        highest_payment = prices.sum(axis=(1, 2)).max() * self._most_priced_work
        return 2.0 ** ceil(log2(highest_payment) - _PAYMENT_BITS)

    def _job_payments(self, price_table: Array) -> Array:
        """Return what each job pays at the least, by completion, in units of price × `_work_unit` / `PARTS`²."""
        pay_routes(self._payments, price_table)
        payments = np.add.reduceat(self._payments.route_payment, self._first_routes)
        after_horizon = np.zeros(len(payments), np.int64)
        return np.column_stack([payments, after_horizon])

    def _interval_loads(self, price_table: Array, completions: Array) -> Array:
        """Return the work within each interval, if the jobs complete then, with the choices that they last paid for."""
        placed = np.zeros(len(price_table))
        place_work(self._payments, price_table, completions[self._job_of_route], placed)
        by_shortest_interval = placed[:-1].reshape(self._capacity.shape)
        with_later_begins = by_shortest_interval[:, ::-1].cumsum(axis=1)[:, ::-1]
        with_earlier_ends = with_later_begins.cumsum(axis=2)
        return self._work_unit * with_earlier_ends

    def _proven_bound(self, prices: Array, price_unit: Fraction) -> int:
        """Return the bound that these whole prices prove, in Python's exact integers and fractions."""
        payment_unit = price_unit * self._work_unit / PARTS**2
        payments = self._job_payments(_price_table(prices)).astype(object)
        totals = self._costs * payment_unit.denominator + payments * payment_unit.numerator
        least_total = sum(min(row[possible]) for row, possible in zip(totals, self._can_complete, strict=True))
        capacity_worth = price_unit * (prices.astype(object) * self._capacity).sum()
        return ceil(Fraction(least_total, payment_unit.denominator) - capacity_worth)


def warm_up_capacity() -> None:
    """Call the kernels of capacity prices on a tiny shop, so that they are compiled before a run's clock starts."""
    relaxation = CapacityRelaxation(ticks_of(TINY), horizon=1, wanted_entries=0)
    relaxation.bound(known_cost=1, rounds=1, should_stop=lambda: False)


def _price_table(prices: Array) -> Array:
    """Return, flat, the sum of the prices of all intervals that contain each one, and last that of impossible work."""
    with_earlier_begins = prices.cumsum(axis=1)
    with_later_ends = with_earlier_begins[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]
    return np.append(with_later_ends, _IMPOSSIBLE_FACTOR * with_later_ends.max())


def _working_time(ticks: Ticks, machine: int, begins: Array, ends: Array) -> Array:
    """Return the time for which a machine is open and free, from each begin to each end."""
    windows = ticks.windows(machine)
    free = ticks.state(machine).free
    worked_by_begin = np.array([windows.worked_before(max(free, begin)) for begin in begins.tolist()])
    worked_by_end = np.array([windows.worked_before(max(free, end)) for end in ends.tolist()])
    return (worked_by_end - worked_by_begin[:, None]).clip(0)


def _interval_ends(ticks: Ticks, horizon: int, count: int) -> Array:
    """Return about `count` moments: due dates, others that lie evenly in working time, and last the horizon."""
    priced_dates = {due for due, price in zip(ticks.goal.due, ticks.goal.tardiness, strict=True) if price}
    due_dates = sorted(due for due in priced_dates if 0 < due < horizon)
    stride = 1 + 2 * len(due_dates) // count  # so that they take about half of the moments at most
    due_dates = due_dates[::stride]
    calendar_counts = Counter(map(ticks.windows, range(ticks.machine_count)))
    usual_windows, _ = calendar_counts.most_common(1)[0]
    working_time = usual_windows.worked_before(horizon)
    even_count = count - len(due_dates)
    even_moments = [min(horizon, usual_windows.moment_of(working_time * k // even_count)) for k in range(1, even_count)]
    return np.unique([*due_dates, *even_moments, horizon])


def _completion_costs(ticks: Ticks, ends: Array) -> tuple[Array, Array]:
    """Return, by job and completion, the least that the job then costs, and whether it can complete then.

    Completion k lies after end k − 1 and no later than end k. One more completion lies after the last end.
    """
    last_routes = list(ticks.last_routes.values())
    earliest = np.array(job_completion_bounds(ticks))[last_routes, None]
    period_begins = [0, *(ends + 1).tolist()]
    times = np.maximum(earliest, period_begins)
    if all(option.unit_time for option in ticks.options):  # so a job ends in working time
        times = np.where(earliest >= period_begins, earliest, _first_working_ends(ticks, period_begins))

    flow_price = np.array(ticks.goal.flow_time, object)[last_routes, None]
    late_price = np.array(ticks.goal.tardiness, object)[last_routes, None]
    due = np.array(ticks.goal.due, object)[last_routes, None]
    release = np.array([route.release for route in ticks.routes])[last_routes, None]
    costs = flow_price * (times - release).clip(0) + late_price * (times - due).clip(0)
    can_complete = np.column_stack([earliest <= ends, np.ones(len(last_routes), bool)])
    return costs, can_complete


def _first_working_ends(ticks: Ticks, moments: list[int]) -> Array:
    """Return, by job and moment, the first time from then on at which a machine of its last step can end work."""
    by_calendar = {
        windows: [windows.moment_of(windows.worked_before(moment - 1) + 1) if moment else 0 for moment in moments]
        for windows in set(map(ticks.windows, range(ticks.machine_count)))
    }
    rows = []
    for route in ticks.last_routes.values():
        options = ticks.routes[route].steps[-1].options
        rows.append(np.min([by_calendar[ticks.windows(option.machine)] for option in options], axis=0))
    return np.array(rows)
