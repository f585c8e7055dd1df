"""The other side of a solver's `progress`: the run's clock, its history, and the checks on what the solver returns.

A built-in solver is trusted. Any other may be wrong, so its gains count only with schedules that pass the checker, and
its bounds, which nobody can check, are no more than claims. The times that a solver reports are never used.
"""

import logging
from collections.abc import Mapping
from dataclasses import replace
from math import inf
from time import perf_counter

from lsjsp.model.checker import check
from lsjsp.model.errors import InvalidResultError, show
from lsjsp.model.objectives.functions import FunctionError
from lsjsp.model.problem import Problem, functions_of
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedules.schedule import Schedule, exact_task
from lsjsp.model.values import Time, exact, highest, text
from lsjsp.solvers.core.running.sampling import Sampling
from lsjsp.solvers.protocol import Listener

# The gains of an untrusted solver are kept with their schedules, to be checked after the run.
_FEWEST_KEPT_GAINS = 8
_MOST_KEPT_GAINS = 200
_KEPT_TASKS = 400_000  # in all these schedules together


class Trace:
    """A trace is what a solver gets as `progress`. It starts the clock, and passes every report on to `listener`.

    It keeps every gain, and other reports at a falling rate. `schedule` is the best that the solver has shown.
    """

    def __init__(self, problem: Problem, listener: Listener | None, trusted: bool) -> None:
        self._problem = problem
        self._listener = listener
        self._is_trusted = trusted
        self.needs_schedules = getattr(listener, "needs_schedules", False)
        # A listener that needs schedules belongs to a run around this one, which checks them off its clock.
        self._checks_result = not (trusted and self.needs_schedules)
        self._known_bound = problem.lower_bound
        self._has_functions = bool(functions_of(problem))  # which may be given only valid schedules
        self._claimed_bound: Time | None = None
        self._history: list[Progress] = []
        self._unchecked_gains: list[Progress] = []
        self._sampling = Sampling()
        self._metrics: Mapping[str, float] = {}
        self._best_value: Time | float = inf
        self.schedule: Schedule | None = None
        self.evaluations = 0
        self.began = perf_counter()

    @property
    def seconds(self) -> float:
        """Return the seconds since the run began."""
        return perf_counter() - self.began

    def __call__(self, progress: Progress) -> None:
        """Time a solver's report, and record it."""
        self.add(replace(progress, seconds=self.seconds))

    def add(self, progress: Progress) -> None:
        """Record a report that has already been timed by this clock."""
        self.evaluations = progress.evaluations
        self._metrics = progress.metrics or self._metrics
        if progress.schedule is not None and progress.schedule is not self.schedule:
            self._take_schedule(progress, _require_schedule(progress.schedule))
        if self._listener:
            self._listener(progress)
        self._extend_history(progress)

    def so_far(self, message: str = "") -> Result:
        """Return the unchecked result of a solver that had to be stopped, from what it has shown."""
        return Result(self.schedule, evaluations=self.evaluations or None, message=message, metrics=self._metrics)

    def close(self, result: object, seconds: float) -> Result:
        """Check what the solver returned after so many seconds, and return it with its values and its history."""
        if not isinstance(result, Result):
            raise InvalidResultError(f"the solver returned {show(result)}, not an lsjsp.Result")
        return self._checked_result(result, seconds)

    def _take_schedule(self, progress: Progress, schedule: Schedule) -> None:
        value: Time | float
        try:
            is_unfit = self._has_functions and not self._is_trusted and check(self._problem, schedule)
            value = inf if is_unfit else self._problem.value(schedule)
        except (KeyError, TypeError):  # it lacks a job, or has floats among its times
            schedule = with_exact_numbers(schedule)
            value = inf if check(self._problem, schedule) else self._problem.value(schedule)
        if self.schedule is None or value < self._best_value:
            self.schedule = schedule
            self._best_value = value
            if not self._is_trusted:
                self._keep_gain(progress, schedule)

    def _keep_gain(self, progress: Progress, schedule: Schedule) -> None:
        """Keep a gain for checking later. Once there are too many, every second one is dropped."""
        most_gains = min(_MOST_KEPT_GAINS, _FEWEST_KEPT_GAINS + _KEPT_TASKS // (len(schedule.tasks) + 1))
        if len(self._unchecked_gains) >= most_gains:
            del self._unchecked_gains[1::2]
        self._unchecked_gains.append(progress)

    def _extend_history(self, progress: Progress) -> None:
        if not self._is_trusted:
            self._claimed_bound = highest(self._claimed_bound, _claim(progress.bound, "Progress.bound"))
            progress = replace(progress, best=None, bound=self._known_bound)
        is_sample = self._sampling.takes(progress)
        last = self._history[-1] if self._history else None
        if is_sample or last is None or progress.best != last.best or progress.bound != last.bound:
            self._history.append(replace(progress, schedule=None))

    def _checked_result(self, result: Result, seconds: float) -> Result:
        if not self._is_trusted:
            result = self._without_proofs(result)
        result = verified(self._problem, replace(result, front=()), self._checks_result)
        end = Progress(
            seconds=seconds,
            evaluations=result.evaluations or self.evaluations,
            best=result.objective,
            bound=result.lower_bound,
            metrics=result.metrics,
        )
        return replace(result, seconds=seconds, trace=(*self._history_up_to(result), end))

    def _without_proofs(self, result: Result) -> Result:
        """Return an untrusted result without its word on infeasibility, and with its highest bound as a claim."""
        returned_bound = _claim(result.lower_bound, "Result.lower_bound")
        highest_claim = highest(self._claimed_bound, returned_bound, result.claimed_bound, self._known_bound)
        claimed_bound = None if highest_claim == self._known_bound else highest_claim
        return replace(result, lower_bound=None, infeasible=False, claimed_bound=claimed_bound)

    def _history_up_to(self, result: Result) -> list[Progress]:
        """Return the history and the valid gains by time. None claims more than the result, which has been checked."""
        gains = [
            Progress(gain.seconds, gain.evaluations, best=self._problem.value(schedule), bound=self._known_bound)
            for gain, schedule in self._valid_gains(should_warn=result.objective is not None)
        ]
        history = []
        for progress in sorted(self._history + gains, key=lambda progress: progress.seconds):
            if progress.best is None or (result.objective is not None and progress.best >= result.objective):
                bound = progress.bound and min(progress.bound, result.lower_bound or 0)
                history.append(replace(progress, bound=bound))
        return history

    def _valid_gains(self, should_warn: bool) -> list[tuple[Progress, Schedule]]:
        """Return the kept gains whose schedules pass the checker, each with its schedule in exact numbers."""
        valid = [
            (gain, with_exact_numbers(gain.schedule))
            for gain in self._unchecked_gains
            if gain.schedule is not None and not check(self._problem, gain.schedule)
        ]
        if should_warn and len(valid) < len(self._unchecked_gains):
            logging.getLogger("lsjsp").warning("Warning: the solver reported invalid schedules, which do not count.")
        return valid


def verified(problem: Problem, result: Result, checking: bool = True) -> Result:
    """Return a result with its objective, its measures and the best known bound filled in.

    Raise an InvalidResultError if its schedule lies below the bound or, when `checking`, breaks a rule.
    """
    if result.infeasible:
        return replace(result, lower_bound=None)
    bound = highest(problem.lower_bound, result.lower_bound)
    schedule = result.schedule
    if schedule is None:
        message = result.message or "no valid schedule was found; raise the budget, or allow more lots"
        return replace(result, lower_bound=bound, message=message)
    if checking:
        violations = check(problem, _require_schedule(schedule))
        if violations:
            raise InvalidResultError(f"the schedule breaks {len(violations)} rule(s), the first being {violations[0]}")
        schedule = with_exact_numbers(schedule)
    measures = problem.measures(schedule)
    value = problem.objective.value(measures)
    if problem.objective.function and problem.measures(schedule) != measures:
        raise FunctionError(
            f"{problem.objective.function} gave two values for one plan; give its random numbers a seed"
        )
    if bound is not None and value < bound:
        raise InvalidResultError(f"a valid schedule of {text(value)} lies below the lower bound {text(bound)}")
    return replace(result, schedule=schedule, lower_bound=bound, objective=value, measures=measures)


def with_exact_numbers(schedule: Schedule) -> Schedule:
    """Return a schedule with exact numbers in place of any floats."""
    return Schedule(map(exact_task, schedule))


def _claim(bound: object, what: str) -> Time | None:
    return None if bound is None else exact(bound, what)


def _require_schedule(given: object) -> Schedule:
    if not isinstance(given, Schedule):
        raise InvalidResultError("the solver's schedule is not an lsjsp.Schedule")
    return given
