"""`lsjsp.Solution`: a schedule to search on from plain Python, whose every change is decoded by compiled code."""

import copy
import math
from collections import deque
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lsjsp.model.errors import InputError, show
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import to_schedule
from lsjsp.solvers.editing.numbering import Numbering, read_only
from lsjsp.solvers.editing.workbench import Choices, State, Workbench

_MOST_UNDOS = 1000


class Solution:
    """A solution has lot sizes, a machine for each operation, and an `order`. Each operation starts as early as it can.

    It begins from a `schedule`, or else from a dispatch. Each change is evaluated at once, returns the new value, and
    can be undone. Made inside a solver, it joins that solver's run: it counts evaluations, shows gains, and ends the
    run when the budget is spent.

    Lots and operations have fixed numbers, also while they are unused. The arrays `job`, `lot` and `step` tell each
    operation's.
    """

    def __init__(self, problem: Problem, schedule: Schedule | None = None) -> None:
        if not isinstance(problem, Problem) or not isinstance(schedule, Schedule | None):
            raise InputError("Solution takes a Problem and perhaps a Schedule, as in Solution(Problem(instance))")
        if not ticks_of(problem).routes:
            raise InputError("this problem has no work left to plan; return Result(Schedule([]))")
        self._bench = Workbench(problem)
        self._numbering = Numbering(problem, self._bench.run.shop)
        self._state = self._bench.first_state(schedule)
        self._earlier_states: deque[State] = deque(maxlen=_MOST_UNDOS)
        self.job, self.lot, self.step = self._numbering.job, self._numbering.lot, self._numbering.step

    # What it is.

    @property
    def order(self) -> Array:
        """These are the operations of the lots that are in use and not removed, by their starts."""
        return read_only(self._state.order)

    @property
    def sizes(self) -> Array:
        """This has the units of each lot, which are 0 for one that is unused."""
        return read_only(self._state.choices.sizes)

    @property
    def machine(self) -> Array:
        """This has each operation's machine, as its place in the instance's list."""
        return self._numbering.machine_of_option[self._state.choices.options[:-1]]

    @property
    def removed(self) -> Array:
        """These are the lots that are removed, with suppliers before the lots that wait for them."""
        sizes, placed_sizes, _ = self._state.choices
        lots = self._numbering.suppliers_first
        return lots[sizes[lots] > placed_sizes[lots]]

    def lots_of(self, job: int) -> Array:
        """Return all lots of a job, used or not."""
        return self._numbering.lots_of(job)

    def peers_of(self, lot: int) -> Array:
        """Return the lots that share their units with this one: its job's, or with variable lots its step's."""
        return self._numbering.peers_of(lot)

    def options_of(self, operation: int) -> Array:
        """Return the machine of each option that an operation has."""
        return self._numbering.machine_of_option[self._numbering.options_of(operation)]

    def evaluate(self) -> Any:
        """Return the objective, or for a front its measures. An invalid solution's are higher than any valid one's."""
        return self._state.value

    def schedule(self) -> Schedule | None:
        """Return its schedule, or None if it is invalid or lacks a lot."""
        if not self._state.is_valid or len(self.removed):
            return None
        run = self._bench.run
        return to_schedule(run.problem, run.shop, self._bench.decoded(self._state))

    @property
    def heads(self) -> Array:
        """This has the time at which each operation takes its lot, or NaN if it is not in the order."""
        return self._in_units(self._bench.times(self._state).start)

    @property
    def tails(self) -> Array:
        """This has the longest chain of work that must follow each operation's end, without any closed time."""
        return self._in_units(self._bench.times(self._state).tail)

    def critical_path(self, job: int | None = None) -> list[int]:
        """Return a chain of operations, each waiting for the one before, up to the last end of all or of one job."""
        times = self._bench.times(self._state)
        order = self._state.order
        candidates = order if job is None else order[self.job[order] == job]
        no_operation = self._bench.shop.no_operation
        operation = int(candidates[times.end[candidates].argmax()]) if len(candidates) else no_operation
        path: dict[int, None] = {}
        while operation != no_operation and operation not in path:
            path[operation] = None
            operation = times.cause.item(operation)
        return list(reversed(path))

    # Changes.

    def move(self, operation: int, position: int) -> Any:
        """Move an operation to a position in `order`. Those that it may not pass come along."""
        genes = self._state.order.copy()
        source = int((genes == operation).argmax()) if len(genes) else 0
        if not 0 <= position < len(genes) or genes[source] != operation:
            raise InputError(f"move takes an operation of order, and a position from 0 to {len(genes) - 1}")
        if position < source:
            genes[position + 1 : source + 1] = self._state.order[position:source]
        else:
            genes[source:position] = self._state.order[source + 1 : position + 1]
        genes[position] = operation
        return self._become(genes, self._state.choices)

    def change_machine(self, operation: int, option: int) -> Any:
        """Give an operation another of its options, by its place in `options_of`."""
        allowed = self._numbering.options_of(operation)
        if not 0 <= option < len(allowed):
            raise InputError(f"operation {operation} has the options 0 to {len(allowed) - 1}, not {show(option)}")
        options = self._state.choices.options.copy()
        options[operation] = allowed[option]
        return self._become(self._state.order.copy(), self._state.choices._replace(options=options))

    def move_units(self, source: int, target: int, units: int) -> Any:
        """Move units from a lot to one of its peers, which may split or merge lots. See `resize`."""
        peers = self.peers_of(source)
        if not peers[0] <= target <= peers[-1]:
            raise InputError(f"units of lot {source} can go only to its peers, {peers[0]} to {peers[-1]}")
        sizes = self._state.choices.sizes[peers].tolist()
        sizes[source - peers[0]] -= units
        sizes[target - peers[0]] += units
        return self.resize(source, sizes)

    def resize(self, lot: int, sizes: Iterable[int]) -> Any:
        """Give a lot and its peers these sizes. A lot that was unused follows that lot, on the same machines.

        Sizes that break a rule change nothing, and the value returned is infinite. They are undone like any change.
        """
        peers = self.peers_of(lot)
        given = self._numbering.allowed_sizes(lot, sizes)
        old = self._state.choices
        if given is None:
            self._earlier_states.append(self._state)
            return self._state.value + math.inf
        leader = lot if old.sizes[lot] else int(peers[old.sizes[peers].argmax()])
        new_sizes = old.sizes.copy()
        new_sizes[peers] = given
        is_removed = old.sizes > old.placed_sizes
        genes, options = self._state.order.copy(), old.options
        for new_lot in peers[(old.sizes[peers] == 0) & (new_sizes[peers] > 0)].tolist():
            is_removed[new_lot] = is_removed[leader]
            genes, options = self._numbering.with_twin(genes, options, leader, new_lot)
        return self._become(genes, _choices(new_sizes, is_removed, options))

    def remove(self, lots: ArrayLike) -> Any:
        """Take lots out, and with them all that wait for their units. The value is then that of what is left."""
        sizes, placed_sizes, options = self._state.choices
        is_removed = sizes > placed_sizes
        is_removed[self._numbering.as_lots(lots)] = True
        is_removed = self._numbering.with_takers(is_removed & (sizes > 0))
        return self._become(self._state.order.copy(), _choices(sizes, is_removed, options))

    def price_insertion(self, lots: ArrayLike, times: Iterable[float]) -> Array:
        """Return the value that `insert` would give for each of these times. Each is an evaluation."""
        inserted, choices = self._inserting(lots)
        orders = (self._bench.genes_with(self._state, inserted, time) for time in times)
        return np.array([self._bench.evaluate(genes, choices).value for genes in orders])

    def insert(self, lots: ArrayLike, time: float) -> Any:
        """Put removed lots back. From that time on, they go ahead of all work that has not begun when they arrive."""
        inserted, choices = self._inserting(lots)
        return self._become(self._bench.genes_with(self._state, inserted, time), choices)

    def undo(self) -> Any:
        """Take back the last change that is not undone yet, and return the value before it."""
        if not self._earlier_states:
            raise InputError(f"there is nothing to undo; a solution remembers its last {_MOST_UNDOS} changes")
        self._state = self._earlier_states.pop()
        return self._state.value

    # The run.

    def copy(self) -> "Solution":
        """Return an independent copy with nothing to undo. It counts for the same run, and costs next to nothing."""
        twin = copy.copy(self)
        twin._earlier_states = deque(maxlen=_MOST_UNDOS)  # noqa: SLF001
        return twin

    def __deepcopy__(self, _: object) -> "Solution":
        """Libraries of searches copy their states in this way."""
        return self.copy()

    @property
    def evaluations(self) -> int:
        """This counts the evaluations of all copies, and inside a solver those of its whole run."""
        return self._bench.run.evaluations

    @property
    def progress(self) -> float:
        """This is the share of the solver's budget that is used, which is 0 without a budget."""
        return self._bench.run.meter.progress

    def result(self) -> Result:
        """Return the best whole solution that any copy has evaluated, or their front, as a solver's result."""
        return self._bench.joined.result()

    def _become(self, genes: Array, choices: Choices) -> Any:
        state = self._bench.evaluate(genes, choices)
        self._earlier_states.append(self._state)
        self._state = state
        return state.value

    def _inserting(self, lots: ArrayLike) -> tuple[Array, Choices]:
        """Return those of the lots that are removed, suppliers first, and the choices once they are back."""
        sizes, placed_sizes, options = self._state.choices
        removed = self.removed
        inserted = removed[np.isin(removed, self._numbering.as_lots(lots))]
        is_removed = sizes > placed_sizes
        is_removed[inserted] = False
        if self._numbering.with_takers(is_removed)[inserted].any():
            raise InputError("these lots wait for others that are removed; insert lots in the order of removed")
        return inserted, _choices(sizes, is_removed, options)

    def _in_units(self, ticks: Array) -> Array:
        times = np.full(len(self.job), np.nan)
        order = self._state.order
        times[order] = ticks[order] * self._bench.tick
        return times


def _choices(sizes: Array, is_removed: Array, options: Array) -> Choices:
    return Choices(sizes, np.where(is_removed, 0, sizes) if sizes[is_removed].any() else sizes, options)
