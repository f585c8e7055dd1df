"""The clock and the checks of a run that seeks a front."""

from collections.abc import Sequence
from dataclasses import replace

from lsjsp.model.checker import check
from lsjsp.model.errors import InvalidResultError
from lsjsp.model.front import Archive, Point
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedule import Schedule, exact_task
from lsjsp.solvers.core.running.trace import Trace, verified
from lsjsp.solvers.protocol import Listener

_LATER = 1.1  # how much later than the last one a front must come, to be kept


def new_trace(problem: Problem, listener: Listener | None, trusted: bool) -> Trace:
    return (_FrontTrace if problem.objective.measures else Trace)(problem, listener, trusted)


class _FrontTrace(Trace):
    """The front of a solver that is not trusted is that of the schedules that it shows."""

    def __init__(self, problem: Problem, listener: Listener | None, trusted: bool) -> None:
        super().__init__(problem, listener, trusted)
        self._shown = Archive[Schedule]()
        self._samples: list[Progress] = []

    def so_far(self, message: str = "") -> Result:
        return replace(super().so_far(message), schedule=None, front=tuple(map(Result, self._shown.members.values())))

    def _offer(self, point: Progress, schedule: Schedule) -> None:
        self.schedule = schedule
        try:
            place = self._place(schedule)
        except (KeyError, TypeError):  # it lacks a job, or has floats among its times
            place = () if check(self._problem, schedule) else self._place(Schedule(map(exact_task, schedule)))
        if (not place or self._shown.add(place, schedule)) and not self._trusted:
            self._keep_gain(point, schedule)

    def _note(self, point: Progress) -> None:
        if self._sampling.takes(point):
            self._samples.append(Progress(point.seconds, point.evaluations, metrics=point.metrics))
        last = self._points[-1] if self._points else Progress(0.0, 0)
        if self._trusted and point.seconds >= _LATER * last.seconds and point.front != last.front:
            self._points.append(replace(point, metrics={}))

    def _closed(self, result: Result, seconds: float) -> Result:
        if not isinstance(result.front, list | tuple) or not all(isinstance(own, Result) for own in result.front):
            raise InvalidResultError("the solver's front is not a list of lsjsp.Result")
        schedules = {id(own.schedule): own.schedule for own in (*result.front, result) if own.schedule is not None}
        checked = (verified(self._problem, Result(schedule), self._checking) for schedule in schedules.values())
        final = Archive(
            (self._problem.objective.point(own.measures), Result(own.schedule, measures=own.measures))
            for own in checked
            if own.measures
        )
        points, count = sorted(final.members), result.evaluations
        if not points:
            empty = Result(evaluations=count, infeasible=result.infeasible and self._trusted, message=result.message)
            empty = replace(empty, metrics=result.metrics)
            return replace(verified(self._problem, empty), lower_bound=None, seconds=seconds)
        front = tuple(final.members[point] for point in points)
        end = Progress(seconds, count or self.evaluations, front=points, metrics=result.metrics)
        return replace(
            front[self._problem.objective.choice(points)],
            evaluations=count,
            seconds=seconds,
            message=result.message,
            trace=(*self._history(final), end),
            metrics=result.metrics,
            front=front,
            complete=result.complete and self._trusted,
        )

    def _history(self, final: Archive[Result]) -> list[Progress]:
        """It claims no more than the result, which has been checked."""
        moments = self._points + [
            replace(point, front=[self._place(schedule)]) for point, schedule in self._checked_gains(True)
        ]
        so_far, history = Archive[None](), list[Progress]()
        for moment in sorted(moments + self._samples, key=lambda point: point.seconds):
            new: Sequence[Point] = [point for point in moment.front if point not in so_far.members]
            if sum(final.covers(point) and so_far.add(point, None) for point in new) or moment.metrics:
                front = sorted(so_far.members)
                history.append(Progress(moment.seconds, moment.evaluations, front=front, metrics=moment.metrics))
        return history

    def _place(self, schedule: Schedule) -> Point:
        return self._problem.objective.point(self._problem.measures(schedule))
