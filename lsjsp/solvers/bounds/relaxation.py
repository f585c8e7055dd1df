"""Can one machine's windows hold its lots, if they may mix patterns in any shares? By column generation.

The linear program only suggests prices. The proof is in whole numbers: at those prices the best patterns of all
windows together are worth less than what they must hold, so no schedule has that makespan.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache

import highspy
import numpy as np

from lsjsp.model.windows import Span
from lsjsp.solvers.bounds.machine import Machine
from lsjsp.solvers.bounds.patterns import Lots, Tally, best_pattern, new_tables
from lsjsp.solvers.core.compiled.jit import Array

_EDGE = 2  # windows at each end in which heads and tails count; the others are priced once for each length
_WHOLE = 2**16  # a price of one unit of time, as a whole number
_STEADINESS = 0.6  # the weight of the best prices so far, against the latest, which swing widely
_LP_CELLS = 400_000  # of the dynamic program, that take as long as solving the linear one

_Group = tuple[bool, Span]  # whether it is at an edge, and its window


def new_program() -> highspy.Highs:
    """An empty linear program, to grow between its solutions."""
    program = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "presolve": "off", "simplex_strategy": 4}.items():
        program.setOptionValue(name, value)
    return program


def solved(program: highspy.Highs) -> bool:
    program.run()
    highspy.Highs.resetGlobalScheduler(True)  # or a later solve with other threads fails silently
    return program.getModelStatus() == highspy.HighsModelStatus.kOptimal


class Relaxation:
    """`spend` takes a count of cells before they are computed, and may raise to stop."""

    def __init__(self, machine: Machine, bound: int, spend: Callable[[int], None]) -> None:
        self._machine, self.bound, self._spend = machine, bound, spend
        self._lots = lru_cache(maxsize=1)(machine.lots)
        spans = list(machine.windows.until(bound - 1))
        self._inner = Counter((False, (0, end - begin)) for begin, end in spans[_EDGE : -_EDGE - 1])
        self._head = Counter((True, span) for span in spans[:_EDGE])
        self._tail_from = len(self._head) + self._inner.total()
        self._tables = new_tables(machine.anywhere, machine.windows.longest)
        self._cuts = np.cumsum([len(part) for part in machine.least])
        self._least = np.concatenate([*machine.least, -machine.most_lots])
        self._rows: dict[_Group, int] = {}
        self._lp = lp = new_program()
        # It minimises the time that what is missing would take.
        lots, longest = machine.anywhere, 1.0 + min(machine.anywhere.setup.max(), machine.windows.longest)
        costs = np.concatenate([lots.unit, np.full(len(self._least) - len(lots.unit), 4 * longest)])
        costs[self._cuts[-1] - 1] = 1
        for row, (least, cost) in enumerate(zip(self._least.tolist(), costs.tolist(), strict=True)):
            lp.addRow(least, highspy.kHighsInf, 0, [], [])
            lp.addCol(cost, 0, highspy.kHighsInf, 1, [row], [1.0])

    def bounds(self, ceiling: int) -> Iterator[int]:
        """Ever higher ones, until the patterns suffice or `ceiling` is reached."""
        centre, widest = None, -np.inf
        while self.bound < ceiling:
            self._spend(_LP_CELLS)
            if not solved(self._lp) or self._lp.getObjectiveValue() < 0.01:
                return
            duals, columns = np.array(self._lp.getSolution().row_dual), self._lp.getNumCol()
            latest = duals[: len(self._least)].clip(0)
            for prices in [latest] if centre is None else [_STEADINESS * centre + (1 - _STEADINESS) * latest, latest]:
                whole = np.rint(prices * _WHOLE).astype(np.int64)
                missing = int(whole @ self._least) - self._worth(whole, self._inner + self._head, self.bound, duals)
                short = missing - self._worth(whole, self._back(self.bound), self.bound, duals)
                if short > 0:
                    self.bound = self._first_enough(whole, missing, short // _WHOLE + 1, ceiling)
                    centre, widest = prices, -np.inf
                    yield self.bound
                    break
                centre, widest = (prices, short) if short > widest else (centre, widest)
                if self._lp.getNumCol() > columns:
                    break
            else:
                return

    def _back(self, makespan: int) -> Counter[_Group]:
        return Counter((True, span) for span in list(self._machine.windows.until(makespan - 1))[self._tail_from :])

    def _first_enough(self, prices: Array, missing: int, guess: int, ceiling: int) -> int:
        """The first makespan that these prices do not refute. The edge at the front is priced again, for its tails."""
        missing += self._worth(prices, self._head, self.bound)

        def enough(makespan: int) -> bool:
            return self._worth(prices, self._head + self._back(makespan), makespan) >= missing

        low = self.bound + 1
        while (high := min(ceiling, low + guess)) < ceiling and not enough(high):
            low, guess = high + 1, 2 * guess
        return bisect_left(range(high), True, low, key=enough)

    def _worth(self, prices: Array, groups: Counter[_Group], makespan: int, duals: Array | None = None) -> int:
        """Of the windows' best patterns. Those that would help the linear program at its `duals` are added to it."""
        *parts, most = np.split(prices, self._cuts)
        tally, total, timed = Tally(*parts)._replace(lots=parts[1] - most), 0, self._lots(makespan)
        for group, count in groups.items():
            value, column = self._price(timed if group[0] else self._machine.anywhere, tally, group[1])
            total += count * value
            if duals is not None:
                self._offer(group, count, column, duals)
        return total

    def _price(self, lots: Lots, prices: Tally, span: Span) -> tuple[int, Array]:
        self._spend((span[1] - span[0]) * (int(lots.largest.sum()) + lots.setup.size))
        found = Tally(*(np.zeros_like(part) for part in prices))
        value = best_pattern(lots, prices, *span, self._tables, found)
        return value, np.concatenate([*found, -found.lots])

    def _offer(self, group: _Group, count: int, column: Array, duals: Array) -> None:
        if group not in self._rows:
            self._rows[group] = self._lp.getNumRow()
            self._lp.addRow(-highspy.kHighsInf, count, 0, [], [])
        row, used = self._rows[group], np.flatnonzero(column)
        if column @ duals[: len(column)] + duals[row : row + 1].sum() > 1e-4:
            self._lp.addCol(0, 0, highspy.kHighsInf, len(used) + 1, [*used, row], [*column[used], 1.0])
