"""A bound on the makespan: can one machine's windows up to that time hold all its lots?

This is a cutting-stock problem. A schedule fills each window with a pattern of lots, and the patterns together hold
what is required: the demand, the fewest lots, and so on. Give each of these a price of 0 or more. No window holds more
value than its best pattern. So if the best patterns of all windows together are worth less than what is required, no
schedule has that makespan.

Any prices will do for that proof, and it is counted in whole numbers. Good prices are suggested by column generation:
they are the duals of a linear program in which the windows may mix the patterns found so far in any shares.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lsjsp.model.problem import ticks_of
from lsjsp.model.ticks.lots import lots_needed
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.bounds.allowance import Spend
from lsjsp.solvers.bounds.linear_programs import INFINITY, new_program, solve_program
from lsjsp.solvers.bounds.windows.bottleneck import Bottleneck, unavoidable_visits
from lsjsp.solvers.bounds.windows.patterns import Contents, LotLimits, best_pattern, new_pattern_tables
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.warming import TINY

_TIMED_WINDOWS = 2  # at each end of the plan, where heads and tails count; the others are priced once for each length
_PRICE_SCALE = 2**16  # the price of one unit of time, as a whole number
_SMOOTHING = 0.6  # the weight of the best prices so far against the latest, which swing widely
_NEGLIGIBLE_SHORTFALL = 0.01
_LEAST_PATTERN_GAIN = 1e-4
_PROGRAM_CELLS = 400_000  # of the dynamic program, that take as long as solving the linear one
_FEWEST_PRICINGS = 60  # of one window for each visit, that a bound takes


class _Window(NamedTuple):
    """A window that is not timed ignores heads and tails, and stands for all such windows of its length."""

    is_timed: bool
    begin: int
    end: int


def least_window_cells(ticks: Ticks, machine: int) -> int:
    """Return the cells below which the relaxation of this machine is not worth beginning."""
    needs = lots_needed(ticks)
    visits = unavoidable_visits(ticks, machine)
    cells_per_moment = sum(needs[job].largest_lot for job, _ in visits)
    if ticks.sequence_dependent:
        cells_per_moment += len(visits) ** 2
    return _FEWEST_PRICINGS * len(visits) * ticks.windows(machine).longest * cells_per_moment


class WindowRelaxation:
    """The relaxation raises a known `bound` on the makespan, by what one machine's windows can hold."""

    def __init__(self, bottleneck: Bottleneck, bound: int, spend: Spend) -> None:
        self._bottleneck = bottleneck
        self._bound = bound
        self._spend = spend
        self._timed_limits = lru_cache(maxsize=1)(bottleneck.timed_limits)
        self._tables = new_pattern_tables(bottleneck.untimed_limits, bottleneck.windows.longest)

        spans = list(bottleneck.windows.until(bound - 1))
        first_spans = spans[:_TIMED_WINDOWS]
        inner_spans = spans[_TIMED_WINDOWS : -_TIMED_WINDOWS - 1]
        self._first_windows = Counter(_Window(is_timed=True, begin=begin, end=end) for begin, end in first_spans)
        self._inner_windows = Counter(_Window(is_timed=False, begin=0, end=end - begin) for begin, end in inner_spans)

        # Amounts and prices are flat: the fields of `Contents`, and then the lots again, negated for their upper limit.
        self._required = np.concatenate([*bottleneck.required, -bottleneck.most_lots])
        self._field_ends = np.cumsum([len(field) for field in bottleneck.required])
        self._window_rows: dict[_Window, int] = {}
        self._program = new_program()
        self._add_requirements()

    def bounds(self, ceiling: int) -> Iterator[int]:
        """Yield ever higher bounds, until the patterns suffice or `ceiling` is reached."""
        best_prices = None
        best_deficit = -np.inf
        while self._bound < ceiling:
            self._spend(_PROGRAM_CELLS)
            if not solve_program(self._program) or self._program.getObjectiveValue() < _NEGLIGIBLE_SHORTFALL:
                return
            duals = np.array(self._program.getSolution().row_dual)
            column_count = self._program.getNumCol()
            latest_prices = duals[: len(self._required)].clip(0)
            candidates = [latest_prices]
            if best_prices is not None:
                candidates.insert(0, _SMOOTHING * best_prices + (1 - _SMOOTHING) * latest_prices)

            for prices in candidates:
                whole_prices = np.rint(prices * _PRICE_SCALE).astype(np.int64)
                earlier_value = self._value(whole_prices, self._inner_windows + self._first_windows, self._bound, duals)
                last_value = self._value(whole_prices, self._last_windows(self._bound), self._bound, duals)
                needed_from_last = int(whole_prices @ self._required) - earlier_value
                deficit = needed_from_last - last_value
                if deficit > 0:  # this proves that no schedule ends by the bound
                    self._bound = self._first_unrefuted(whole_prices, needed_from_last, deficit, ceiling)
                    best_prices = prices
                    best_deficit = -np.inf
                    yield self._bound
                    break
                if deficit > best_deficit:
                    best_prices = prices
                    best_deficit = deficit
                if self._program.getNumCol() > column_count:
                    break
            else:
                return  # there is neither a proof nor a new pattern

    def _add_requirements(self) -> None:
        """Add a row for each required amount, and a column for its shortfall, which costs the time it would take."""
        limits = self._bottleneck.untimed_limits
        longest_setup = 1.0 + min(limits.setup.max(), self._bottleneck.windows.longest)
        costs = np.full(len(self._required), 4 * longest_setup)
        costs[: len(limits.unit_time)] = limits.unit_time
        setup_time_row = self._field_ends[-1] - 1
        costs[setup_time_row] = 1
        for row, (required, cost) in enumerate(zip(self._required.tolist(), costs.tolist(), strict=True)):
            self._program.addRow(required, INFINITY, 0, [], [])
            self._program.addCol(cost, 0, INFINITY, 1, [row], [1.0])

    def _last_windows(self, makespan: int) -> Counter[_Window]:
        """Return the windows that follow the inner ones, and open before `makespan`."""
        earlier_count = self._first_windows.total() + self._inner_windows.total()
        spans = list(self._bottleneck.windows.until(makespan - 1))[earlier_count:]
        return Counter(_Window(is_timed=True, begin=begin, end=end) for begin, end in spans)

    def _first_unrefuted(self, prices: Array, needed_from_last: int, deficit: int, ceiling: int) -> int:
        """Return the first makespan that these prices do not refute, by doubling steps and then by bisection."""
        # A later makespan loosens the tails in the first windows too, so those are priced again.
        needed_from_timed = needed_from_last + self._value(prices, self._first_windows, self._bound)

        def suffices(makespan: int) -> bool:
            timed_windows = self._first_windows + self._last_windows(makespan)
            return self._value(prices, timed_windows, makespan) >= needed_from_timed

        step = deficit // _PRICE_SCALE + 1
        low = self._bound + 1
        high = min(ceiling, low + step)
        while high < ceiling and not suffices(high):
            step *= 2
            low = high + 1
            high = min(ceiling, low + step)
        return bisect_left(range(high), True, low, key=suffices)

    def _value(self, prices: Array, windows: Counter[_Window], makespan: int, duals: Array | None = None) -> int:
        """Return what the windows' best patterns are worth. Given its `duals`, offer them to the linear program."""
        *fields, lot_limit_prices = np.split(prices, self._field_ends)
        gross_prices = Contents(*fields)
        net_prices = gross_prices._replace(lots=gross_prices.lots - lot_limit_prices)
        timed_limits = self._timed_limits(makespan)
        total = 0
        for window, count in windows.items():
            limits = timed_limits if window.is_timed else self._bottleneck.untimed_limits
            value, amounts = self._best_pattern(limits, net_prices, window)
            total += count * value
            if duals is not None:
                self._offer_pattern(window, count, amounts, duals)
        return total

    def _best_pattern(self, limits: LotLimits, prices: Contents, window: _Window) -> tuple[int, Array]:
        """Return the value and the flat amounts of a window's best pattern."""
        cells_per_moment = int(limits.largest.sum()) + limits.setup.size
        self._spend((window.end - window.begin) * cells_per_moment)
        found = Contents(*map(np.zeros_like, prices))
        value = best_pattern(limits, prices, window.begin, window.end, self._tables, found)
        return value, np.concatenate([*found, -found.lots])

    def _offer_pattern(self, window: _Window, count: int, amounts: Array, duals: Array) -> None:
        """Add a pattern for `count` such windows to the linear program, if it would lessen the shortfall."""
        if window not in self._window_rows:
            self._window_rows[window] = self._program.getNumRow()
            self._program.addRow(-INFINITY, count, 0, [], [])
        window_row = self._window_rows[window]
        window_dual = duals[window_row] if window_row < len(duals) else 0.0
        if amounts @ duals[: len(amounts)] + window_dual > _LEAST_PATTERN_GAIN:
            rows = np.flatnonzero(amounts)
            self._program.addCol(0, 0, INFINITY, len(rows) + 1, [*rows, window_row], [*amounts[rows], 1.0])


def warm_up_patterns() -> None:
    """Call the kernel of window packing on a tiny shop, so that it is compiled before a run's clock starts."""
    bottleneck = Bottleneck(ticks_of(TINY), 0)
    limits = bottleneck.timed_limits(1)
    found = Contents(*map(np.zeros_like, bottleneck.required))
    best_pattern(limits, bottleneck.required, 0, 0, new_pattern_tables(limits, 0), found)
