"""What the exact solvers share: a heuristic start, the limits of a run, and exact times for their answers."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.front import Point
from lsjsp.model.infeasibility import ending_calendars
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import IMPROVED_ON_START, START_OBJECTIVE, Result
from lsjsp.model.schedule import Schedule
from lsjsp.model.ticks import Ticks
from lsjsp.solvers.bounds.tightening import tighten
from lsjsp.solvers.change_costs import ChangeCosts
from lsjsp.solvers.construction.dispatch import dispatch
from lsjsp.solvers.construction.resume import resume_from
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import decode
from lsjsp.solvers.core.running.front_run import FrontRun, new_run
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.region import complete_front
from lsjsp.solvers.exact.scaling import Scale
from lsjsp.solvers.ga.solver import MemeticGA
from lsjsp.solvers.ga.tidying import TIDYING, tidy
from lsjsp.solvers.protocol import Budget, Listener

DEFAULT_SECONDS = 120.0  # a proof may never end, so a run without a budget gets this one
_STARTS = ("ga", "dispatch", "none")
_START_EVALUATIONS = {False: 1_500_000, True: 7_000_000}  # by shifts, where moves are cheap and a start pays most
_BOUNDING, _BEYOND_PROOF = 0.1, 50  # of the budget, for our own bounds, from so many operations on


class OutOfTimeError(Exception):
    """The run ended while a model was being built."""


def watch(run: Run) -> None:
    if run.done:
        raise OutOfTimeError


@dataclass(frozen=True, kw_only=True)
class ExactSolver(ABC):
    """`start` names the heuristic whose schedule sets the horizon and is the first incumbent."""

    start: str = "dispatch"
    most_pairs: ClassVar[int]

    def __post_init__(self) -> None:
        if self.start not in _STARTS:
            raise InputError(f"unknown start {show(self.start)}; {suggest(self.start, _STARTS)}")

    def admit(self, problem: Problem) -> None:
        ticks = ticks_of(problem)
        counts = [sum(ticks.routes[job].lots for job, _, _ in visits) for visits in ticks.visits]
        self._refuse_more(sum(count * (count - 1) // 2 for count in counts), "pairs of operations share a machine")

    def load(self) -> None:
        MemeticGA().load()

    def load_for(self, problem: Problem) -> None:
        MemeticGA().load_for(problem)

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        return self.solve_from(None, problem, budget, seed, progress)

    def solve_from(
        self,
        initial: Schedule | None,
        problem: Problem,
        budget: Budget,
        seed: int,
        progress: Listener,
        changing: ChangeCosts | None = None,
    ) -> Result:
        """The model knows no cost of changes. Its answer has to beat a plan with few changes, which `ga` seeks."""
        self.admit(problem)
        self.load_for(problem)
        if budget.unlimited:
            budget = replace(budget, seconds=DEFAULT_SECONDS)
        run, infeasible = new_run(problem, budget, progress), False
        rushed, steady = resume_from(run, initial) if initial else None, None
        if changing and not changing.is_free:
            with run.limited_to(self._start_share(run)):
                MemeticGA().steady(run, changing, seed, rushed)
            steady = run.result().schedule
        with run.limited_to(run.share(1 - TIDYING)):
            self._find_start(run, seed)
            start = _values_of(run)
            prove = partial(self._attempt, seed=seed)
            infeasible = complete_front(run, prove) if isinstance(run, FrontRun) else prove(run)
        if infeasible and not run.valid:
            return replace(run.result(), infeasible=True, message=_why_none(run.ticks))
        self._compare_with_start(run, start, "the earlier plan" if initial else self.start)
        _tidy_if_proven(run, seed)
        if infeasible or (run.valid and run.bound > run.valid.value):
            logging.getLogger("lsjsp").warning("The solver's bound contradicts a valid schedule, and is dropped.")
            return replace(run.result(), lower_bound=None, complete=False)
        result = run.result()
        if changing and steady and result.schedule:
            return replace(result, schedule=changing.cheapest([steady, result.schedule]))
        return result

    def _compare_with_start(self, run: Run, start: set[Point], source: str) -> None:
        """Record whether the model found anything better than what it was given."""
        improved = _values_of(run) != start
        metrics = {IMPROVED_ON_START: float(improved)}
        if start and not isinstance(run, FrontRun):
            metrics[START_OBJECTIVE] = float(run.ticks.to_value(int(min(start)[0])))
        run.log(**metrics)
        if start and not improved and not _is_proven(run):
            unimproved = f"{type(self).__name__.lower()} did not improve on its start, which came from {source}"
            run.message = "; ".join(filter(None, [unimproved, run.message]))

    def _attempt(self, run: Run, seed: int) -> bool:
        self._refuse_many_windows(run)
        with suppress(OutOfTimeError):
            return self._prove(run, seed)
        return False

    @abstractmethod
    def _prove(self, run: Run, seed: int) -> bool:
        """Give `run` better schedules and bounds. Returns whether the problem was proven infeasible."""

    def _refuse_many_windows(self, run: Run) -> None:
        ticks, horizon = run.ticks, scale_of(run).horizon
        windows = [own.how_many(horizon) if own else 0 for own in ticks.calendars]
        pairs = sum(
            count * ticks.routes[job].lots
            for count, visits in zip(windows, ticks.visits, strict=True)
            for job, _, _ in visits
        )
        self._refuse_more(0 if run.done else pairs, "pairs of an operation and a window are possible")

    def _refuse_more(self, count: int, what: str) -> None:
        if count > self.most_pairs:
            raise InputError(
                f"this problem is too large for {type(self).__name__}: {count:,} {what}, and the limit is "
                f"{self.most_pairs:,}; use solver=ga"
            )

    def _find_start(self, run: Run, seed: int) -> None:
        bounding = run.shop.no_operation >= _BEYOND_PROOF and not isinstance(run, FrontRun)
        if self.start == "dispatch":
            dispatch(run, np.random.default_rng(seed))
        elif self.start == "ga":
            with run.limited_to(self._start_share(run)):
                MemeticGA(search={"bounding": 0} if bounding else {}).evolve(run, seed)
        if bounding:
            tighten(run, _BOUNDING)

    def _start_share(self, run: Run) -> Budget:
        whole = run.budget
        evaluations = min(_START_EVALUATIONS[run.problem.shifts], (whole.evaluations or 2**62) // 2 + 1)
        return replace(whole, seconds=whole.seconds and whole.seconds / 4, evaluations=evaluations)


def _values_of(run: Run) -> set[Point]:
    """Return the points of the run's front, or its best objective, in ticks."""
    if isinstance(run, FrontRun):
        return set(run.archive.members)
    return {(run.valid.value,)} if run.valid else set()


def _is_proven(run: Run) -> bool:
    return run.complete if isinstance(run, FrontRun) else bool(run.valid and run.valid.value == run.bound)


def _tidy_if_proven(run: Run, seed: int) -> None:
    """Let annealing choose among the optimal schedules. Short of a proof, its gains would pass for the model's."""
    if _is_proven(run):
        evaluations = run.evaluations
        tidy(run, seed)
        run.evaluations = evaluations


def scale_of(run: Run, exact: bool = False) -> Scale:
    return Scale.of(run.ticks, run.valid.value if run.valid else None, exact, run.caps)


def _why_none(ticks: Ticks) -> str:
    if dated := ending_calendars(ticks) or [
        name for name, own in zip(ticks.names, ticks.calendars, strict=True) if own
    ]:
        return f"no order of the lots fits the calendar of machine {' and '.join(dated)}; add or lengthen windows"
    return "no order of the lots has setups that fit the shifts; allow more lots or longer shifts"


def keep_answer(run: Run, sizes: list[float], order: list[int], choice: list[int], starts: Sequence[int] = ()) -> None:
    """Rebuild exact times from a solver's lot sizes, order and machines, so no tolerance reaches them.

    An order may not say who gets a resource first. So the setups' `starts` are kept too, where that is better.
    """
    whole = []
    for j, (route, first) in enumerate(zip(run.ticks.routes, run.shop.jobs["first_lot"].tolist(), strict=True)):
        own, odd = np.array(sizes[first : first + route.lots]), route.demand % route.multiple
        carrier = np.arange(route.lots) == np.argmin(np.abs(own % route.multiple - odd))
        whole.append(
            _whole_lots((own - odd * carrier) / route.multiple, route.demand // route.multiple) * route.multiple
            + odd * carrier
        )
        if not run.ticks.allows(j, whole[-1][whole[-1] > 0].tolist()):
            return
    patient = run.shop._replace(
        gap_closing_passes=run.shop.no_operation * run.shop.forbids_idling
    )  # its gaps can be closed
    plan = np.array(order), np.concatenate(whole), np.array([*choice, 0])
    found = decode(patient, *plan, floors=np.array(starts) if starts else 0)
    if starts:
        run.keep(decode(patient, found.order, found.sizes, found.choice))
    run.keep(found)


def _whole_lots(sizes: Array, demand: int) -> Array:
    """Rounded by their running total, so that they add up to the demand."""
    totals = np.minimum(np.rint(np.cumsum(np.maximum(sizes, 0))), demand).astype(np.int64)
    totals[totals == totals[-1]] = demand
    return np.diff(totals, prepend=0)
