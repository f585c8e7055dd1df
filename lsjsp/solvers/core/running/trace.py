"""The clock of a run, what a solver reports against it, and the checks on what it returns."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from math import inf
from time import perf_counter

from lsjsp.model.checker import check
from lsjsp.model.errors import InvalidResultError, show
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedule import Schedule, exact_task
from lsjsp.model.values import Time, exact, text
from lsjsp.solvers.protocol import Listener

_CHECKED_TASKS = 400_000  # in all the schedules that are kept for checking after the run
_FEWEST_GAINS, _MOST_GAINS = 8, 200
_LATER = 1.02  # how much further into the run than the last one a sample must come
_SAMPLE_SECONDS = 0.01  # the least between two, where a solver counts no evaluations


class Sampling:
    """Picks moments that have a mean or metrics, at a falling rate."""

    def __init__(self) -> None:
        self._last: dict[bool, Progress] = {}  # of those with and without metrics

    def takes(self, point: Progress) -> bool:
        if point.mean is None and not point.metrics:
            return False
        if last := self._last.get(bool(point.metrics)):
            if point.evaluations == last.evaluations:
                later = point.seconds >= _LATER * last.seconds + _SAMPLE_SECONDS
            else:
                later = point.evaluations >= _LATER * last.evaluations
            if not later and len(point.metrics) == len(last.metrics):
                return False
        self._last[bool(point.metrics)] = point
        return True


class Trace:
    """A solver's `progress`. It starts the clock, and keeps every gain and the other moments at a falling rate.

    No solver's own times are used. Of one that is not `trusted`, a gain counts only with a schedule that passes the
    checker, and a bound is no more than a claim.
    """

    def __init__(self, problem: Problem, listener: Listener | None, trusted: bool) -> None:
        self._problem, self._listener, self._trusted = problem, listener, trusted
        self._bound = problem.lower_bound
        self._points, self._gains, self._sampling = list[Progress](), list[Progress](), Sampling()
        self.needs_schedules = getattr(listener, "needs_schedules", False)
        self._checking = not (trusted and self.needs_schedules)  # the run around this one checks, and off its clock
        self._metrics: Mapping[str, float] = {}
        self._claimed: Time = 0
        self._value: Time | float = inf
        self.schedule: Schedule | None = None
        self.evaluations = 0
        self.began = perf_counter()

    @property
    def seconds(self) -> float:
        return perf_counter() - self.began

    def __call__(self, point: Progress) -> None:
        self.add(replace(point, seconds=self.seconds))

    def add(self, point: Progress) -> None:
        """A moment that has been timed by this clock."""
        self.evaluations, self._metrics = point.evaluations, point.metrics or self._metrics
        if point.schedule is not None and point.schedule is not self.schedule:
            self._offer(point, _a_schedule(point.schedule))
        if self._listener:
            self._listener(point)
        self._note(point)

    def _note(self, point: Progress) -> None:
        if not self._trusted:
            self._claimed = max(self._claimed, exact(point.bound or 0, "Progress.bound"))
            point = replace(point, best=None, bound=self._bound)
        last = self._points[-1] if self._points else None
        if self._sampling.takes(point) or last is None or (point.best, point.bound) != (last.best, last.bound):
            self._points.append(replace(point, schedule=None))

    def so_far(self, message: str = "") -> Result:
        """Of a solver that had to be stopped."""
        return Result(self.schedule, evaluations=self.evaluations or None, message=message, metrics=self._metrics)

    def close(self, result: object, seconds: float) -> Result:
        if not isinstance(result, Result):
            raise InvalidResultError(f"the solver returned {show(result)}, not an lsjsp.Result")
        return self._closed(result, seconds)

    def _closed(self, result: Result, seconds: float) -> Result:
        if not self._trusted:
            claimed = max(self._claimed, exact(result.lower_bound or 0, "Result.lower_bound"))
            claimed = max(claimed, result.claimed_bound or 0)
            result = replace(
                result, lower_bound=None, infeasible=False, claimed_bound=claimed if claimed > self._bound else None
            )
        result = verified(self._problem, replace(result, front=()), self._checking)
        final, bound = result.objective, result.lower_bound
        gains = [
            Progress(point.seconds, point.evaluations, self._problem.value(schedule), None, self._bound)
            for point, schedule in self._checked_gains(final is not None)
        ]
        # Nothing in the trace may claim more than the result, which has been checked.
        points = [
            replace(p, bound=p.bound and min(p.bound, bound or 0))
            for p in sorted(self._points + gains, key=lambda point: point.seconds)
            if p.best is None or (final is not None and p.best >= final)
        ]
        end = Progress(seconds, result.evaluations or self.evaluations, final, None, bound, metrics=result.metrics)
        return replace(result, seconds=seconds, trace=(*points, end))

    def _offer(self, point: Progress, schedule: Schedule) -> None:
        value: Time | float
        try:
            value = self._problem.value(schedule)
        except (KeyError, TypeError):  # it lacks a job, or has floats among its times
            schedule = Schedule(map(exact_task, schedule))
            value = self._problem.value(schedule) if not check(self._problem, schedule) else inf
        if self.schedule is None or value < self._value:
            self.schedule, self._value = schedule, value
            if not self._trusted:
                self._keep_gain(point, schedule)

    def _keep_gain(self, point: Progress, schedule: Schedule) -> None:
        if len(self._gains) >= min(_MOST_GAINS, _FEWEST_GAINS + _CHECKED_TASKS // (len(schedule.tasks) + 1)):
            del self._gains[1::2]
        self._gains.append(point)

    def _checked_gains(self, solved: bool) -> list[tuple[Progress, Schedule]]:
        valid = [
            (point, Schedule(map(exact_task, point.schedule)))
            for point in self._gains
            if point.schedule is not None and not check(self._problem, point.schedule)
        ]
        if solved and len(valid) < len(self._gains):
            logging.getLogger("lsjsp").warning("Warning: the solver reported invalid schedules, which do not count.")
        return valid


def _a_schedule(given: object) -> Schedule:
    if not isinstance(given, Schedule):
        raise InvalidResultError("the solver's schedule is not an lsjsp.Schedule")
    return given


def verified(problem: Problem, result: Result, checking: bool = True) -> Result:
    if result.infeasible:
        return replace(result, lower_bound=None)
    bound = max(problem.lower_bound, result.lower_bound or 0)
    if result.schedule is None:
        message = result.message or "no valid schedule was found; raise the budget, or allow more lots"
        return replace(result, lower_bound=bound, message=message)
    if checking and (broken := check(problem, _a_schedule(result.schedule))):
        raise InvalidResultError(f"the schedule breaks {len(broken)} rule(s), the first being {broken[0]}")
    schedule = Schedule(map(exact_task, result.schedule)) if checking else result.schedule
    measures = problem.measures(schedule)
    if (value := problem.objective.value(measures)) < bound:
        raise InvalidResultError(f"a valid schedule of {text(value)} lies below the lower bound {text(bound)}")
    return replace(result, schedule=schedule, lower_bound=bound, objective=value, measures=measures)
