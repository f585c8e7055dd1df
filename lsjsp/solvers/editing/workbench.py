"""What all copies of a public `Solution` share: the decoder's arrays, and the run that counts their evaluations."""

import threading
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.solvers.construction.dispatch import dispatch, warm_up_dispatch
from lsjsp.solvers.construction.resume import resume_from
from lsjsp.solvers.core.compiled.jit import IS_COMPILED, Array
from lsjsp.solvers.core.decoding.objective import Terms
from lsjsp.solvers.core.decoding.solution import Solution, decode, penalised_values
from lsjsp.solvers.core.decoding.timetable import new_timetable
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.core.running.joining import JoinedRun
from lsjsp.solvers.core.shop.arrays import with_options
from lsjsp.solvers.core.shop.callbacks import raise_any_failure
from lsjsp.solvers.editing.kernels import Times, evaluate_order, find_tails, merge_lots_in, warm_up_editing


class Choices(NamedTuple):
    """These are a solution's decisions beside its order. No array is ever changed, so states may share them."""

    sizes: Array  # by lot, also for one that is removed
    placed_sizes: Array  # the same with 0 for those. It is the very same array if none is removed
    options: Array  # by operation


@dataclass(slots=True)
class State:
    """A state is a solution that has been evaluated."""

    genes: Array  # the order in which it was decoded
    order: Array  # by start
    choices: Choices
    value: Any  # a float, or an array for a front
    is_valid: bool
    times: Times | None = None  # they are found on demand


class Workbench:
    """A workbench evaluates states, and keeps the best. Threads may share one."""

    def __init__(self, problem: Problem) -> None:
        self.joined = JoinedRun(problem, warm_up_dispatch, warm_up_editing)
        self.run = run = self.joined.run
        self.ticks = ticks = run.ticks
        self.shop = with_options(run.shop, run.shop.operations["option"])  # a copy, which decoding may change
        self.tick = float(ticks.tick)
        self._table = new_timetable(self.shop)
        self._lock = threading.Lock()
        self._timed: Array | None = None  # the genes whose times are in the table
        self._evaluate_order = _without_dispatch(evaluate_order)
        self._find_tails = _without_dispatch(find_tails)
        self._axes = run.axes if isinstance(run, FrontRun) else None
        self._numerator, self._denominator = ticks.goal.tick.as_integer_ratio()
        self._penalty = float(penalised_values(ticks, 1, np.zeros(())))

    def first_state(self, schedule: Schedule | None) -> State:
        """Return the state that follows a schedule, or else the best of a few dispatches."""
        if schedule is None:
            dispatch(self.run, np.random.default_rng(0))
        else:
            resume_from(self.run, schedule)
        start = self.run.best
        assert start
        sizes = start.sizes.astype(np.int64)
        choices = Choices(sizes, sizes, start.choice.astype(np.int64))
        return self._state(start.order.astype(np.int64), choices)[0]

    def evaluate(self, genes: Array, choices: Choices) -> State:
        """Return the state of these genes, which become its own. That counts as an evaluation."""
        with self._lock:
            self.joined.spend()
            state, excess, terms = self._state(genes, choices)
            if choices.placed_sizes is choices.sizes and self._is_gain(excess, terms):
                self.joined.keep(self.decoded(state))
        return state

    def decoded(self, state: State) -> Solution:
        """Return a state that lacks no lot as a solution of the run."""
        return decode(self.run.shop, state.genes, state.choices.sizes, state.choices.options)

    def times(self, state: State) -> Times:
        """Return a state's times, tails and causes. That counts as no evaluation."""
        if state.times is None:
            table = self._table
            tail, cause = np.zeros((2, len(table.end)), np.int64)
            with self._lock:
                if self._timed is not state.genes:
                    self._state(state.genes.copy(), state.choices)
                self._find_tails(self.shop, table, self._timed, state.choices.placed_sizes, tail, cause)
                state.times = Times(table.start.copy(), table.end.copy(), tail, cause)
        return state.times

    def genes_with(self, state: State, lots: Array, time: float) -> Array:
        """Return the state's order with the operations of these lots, which go first from that time on."""
        times = self.times(state)
        count = len(state.order)
        genes = np.empty(count + int(self.shop.lots["steps"][lots].sum()), np.int64)
        genes[:count] = state.order
        sizes, _, options = state.choices
        moment = int(time / self.tick)
        merge_lots_in(self.shop, lots, moment, sizes, options, genes, count, times.start.copy(), times.end.copy())
        return genes

    def _state(self, genes: Array, choices: Choices) -> tuple[State, int, Terms]:
        shop = self.shop
        order = np.empty_like(genes)
        count, excess, terms = self._evaluate_order(
            shop, self._table, genes, choices.placed_sizes, choices.options, order
        )
        raise_any_failure(shop.functions.measure, shop.functions.constraint)
        ticks = np.array([terms[axis] for axis in self._axes], float) if self._axes else sum(terms)
        value = ticks * self._numerator / self._denominator + self._penalty * excess
        self._timed = genes[:count]
        return State(self._timed, order[:count], choices, value, not excess), excess, terms

    def _is_gain(self, excess: int, terms: Terms) -> bool:
        run = self.run
        if isinstance(run, FrontRun) and not excess:
            return not run.archive.covers(tuple(terms[axis] for axis in run.axes))
        return run.best is None or (excess, sum(terms)) < run.best.rank


def _without_dispatch(kernel: Any) -> Any:
    """Return a kernel's code for the types of its warm-up. Finding a shop's types takes longer than decoding it."""
    return kernel.get_overload(kernel.signatures[0]) if IS_COMPILED else kernel
