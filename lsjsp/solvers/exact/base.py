"""What the exact solvers share: a heuristic start, the limits of a run, and exact times for their answers."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from itertools import combinations
from typing import ClassVar, TypeVar

import numpy as np

from lsjsp.model.bounds import machine_visits
from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result
from lsjsp.model.ticks import SetupRange, Ticks
from lsjsp.solvers.dispatch import dispatch, exercise_dispatch
from lsjsp.solvers.genetic.improvement import exercise_searches
from lsjsp.solvers.genetic.memetic import MemeticGA
from lsjsp.solvers.protocol import Budget, Listener
from lsjsp.solvers.search.jit import Array
from lsjsp.solvers.search.run import Run, warm_up
from lsjsp.solvers.search.solution import decode

DEFAULT_SECONDS = 120.0  # a proof may never end, so a run without a budget gets this one
_STARTS = ("ga", "dispatch", "none")
_START_EVALUATIONS = {False: 1_500_000, True: 7_000_000}  # by shifts, where moves are cheap and a start pays most
_T = TypeVar("_T")


class OutOfTimeError(Exception):
    """The run ended while a model was being built."""


def watch(run: Run) -> None:
    if run.done:
        raise OutOfTimeError


@dataclass(frozen=True, slots=True)
class Op:
    """An operation, under the number that the kernels give it."""

    index: int
    job: int
    lot: int  # over all jobs
    number: int  # of the lot within its job
    step: int
    machine: int
    unit: int
    setup: SetupRange
    head: int
    tail: int
    twin: int | None  # the same step of the lot before


def operations(ticks: Ticks) -> list[Op]:
    visits = {
        place: visit
        for places, found in zip(ticks.visits, machine_visits(ticks), strict=True)
        for place, visit in zip(places, found, strict=True)
    }
    ops: list[Op] = []
    lot = 0
    for job, route in enumerate(ticks.routes):
        for number in range(route.lots):
            for s, step in enumerate(route.steps):
                visit, twin = visits[job, s], len(ops) - len(route.steps) if number else None
                setup = ticks.setups[job][s]
                ops.append(
                    Op(len(ops), job, lot, number, s, step.machine, step.unit, setup, visit.head, visit.tail, twin)
                )
            lot += 1
    return ops


def by_machine(ops: list[Op]) -> list[list[Op]]:
    machines: list[list[Op]] = [[] for _ in range(max(op.machine for op in ops) + 1)]
    for op in ops:
        machines[op.machine].append(op)
    return machines


def always_before(a: Op, b: Op, overtaking: bool) -> bool:
    """Whether the rules, and numbering the lots as they start, put `a` before `b`."""
    if a.job != b.job or a.index == b.index or a.number > b.number or a.step > b.step:
        return False
    return a.number == b.number or a.step == 0 or not overtaking


def possible_arcs(ops: list[Op], overtaking: bool) -> Iterator[tuple[Op, Op]]:
    """The pairs of one machine's operations that may follow each other directly."""
    for pair in combinations(ops, 2):
        for a, b in (pair, pair[::-1]):
            skips_a_lot = a.step == b.step and b.number > a.number + 1 and always_before(a, b, overtaking)
            if not always_before(b, a, overtaking) and not skips_a_lot:
                yield a, b


def needs_ranks(ticks: Ticks, ops: list[Op]) -> bool:
    """Times cannot order operations that take none, and with changeovers their order matters."""
    return ticks.changeover is not None and any(op.unit == op.setup.least == 0 for op in ops)


@dataclass(frozen=True, kw_only=True)
class ExactSolver(ABC):
    """`start` names the heuristic whose schedule sets the horizon and is the first incumbent."""

    start: str
    most_pairs: ClassVar[int]

    def __post_init__(self) -> None:
        if self.start not in _STARTS:
            raise InputError(f"unknown start {show(self.start)}; {suggest(self.start, _STARTS)}")

    def load(self) -> None:
        warm_up(exercise_dispatch, *([exercise_searches] if self.start == "ga" else []))

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        self._refuse_large(ticks_of(problem))
        self.load()
        if budget.unlimited:
            budget = replace(budget, seconds=DEFAULT_SECONDS)
        run = Run(problem, budget, progress)
        self._find_start(run, seed)
        try:
            infeasible = self._prove(run, run.valid.makespan if run.valid else run.ticks.horizon, seed)
        except OutOfTimeError:
            infeasible = False
        if infeasible and not run.valid:
            message = "no order of the lots has changeovers that fit the shifts; allow more lots or longer shifts"
            return replace(run.result(), infeasible=True, message=message)
        if infeasible or (run.valid and run.bound > run.valid.makespan):
            logging.getLogger("lsjsp").warning("The solver's bound contradicts a valid schedule, and is dropped.")
            return replace(run.result(), lower_bound=None)
        return run.result()

    @abstractmethod
    def _prove(self, run: Run, horizon: int, seed: int) -> bool:
        """Give `run` better schedules and bounds. Returns whether the problem was proven infeasible."""

    def _refuse_large(self, ticks: Ticks) -> None:
        counts = [sum(ticks.routes[job].lots for job, _ in visits) for visits in ticks.visits]
        pairs = sum(count * (count - 1) // 2 for count in counts)
        if pairs > self.most_pairs:
            raise InputError(
                f"this problem is too large for {type(self).__name__}: {pairs:,} pairs of operations share a "
                f"machine, and the limit is {self.most_pairs:,}; use solver=ga"
            )

    def _find_start(self, run: Run, seed: int) -> None:
        if self.start == "dispatch":
            dispatch(run, np.random.default_rng(seed))
        elif self.start == "ga":
            whole = run.budget
            evaluations = min(_START_EVALUATIONS[run.problem.shifts], (whole.evaluations or 2**62) // 2 + 1)
            share = replace(whole, seconds=whole.seconds and whole.seconds / 4, evaluations=evaluations)
            with run.limited_to(share):
                MemeticGA().evolve(run, seed)


def keep_answer(run: Run, sizes: list[float], order: list[int]) -> None:
    """Rebuild exact times from a solver's lot sizes and order of operations, so no tolerance reaches them."""
    whole = [_whole_lots(sizes[first : first + lots], demand) for demand, *_, first, lots in run.shop.jobs.tolist()]
    run.keep(decode(run.shop, np.array(order), np.concatenate(whole)))


def _whole_lots(sizes: list[float], demand: int) -> Array:
    """Rounded by their running total, so that they add up to the demand."""
    totals = np.minimum(np.rint(np.cumsum(np.maximum(sizes, 0))), demand).astype(np.int64)
    totals[totals == totals[-1]] = demand
    return np.diff(totals, prepend=0)


def supervised(run: Run, work: Callable[[], _T], stop: Callable[[], object]) -> _T:
    """Run a native solver in a thread, so that this one stays free for signals and the progress bar."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work)
        try:
            while not wait([future], timeout=0.05).done:
                run.count(0)
                if run.done:
                    stop()
        finally:
            while not wait([future], timeout=0.05).done:
                stop()
        return future.result()
