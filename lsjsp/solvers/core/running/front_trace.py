"""The history and the checks of a run that seeks a front: the schedules that no other beats in every measure."""

from dataclasses import replace

from lsjsp.model.checker import check
from lsjsp.model.errors import InvalidResultError
from lsjsp.model.objectives.front import Archive, Point
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.solvers.core.running.trace import Trace, verified, with_exact_numbers
from lsjsp.solvers.protocol import Listener

_FRONT_SPACING = 1.1  # how much further into the run than the last one a front must come, to be kept


def new_trace(problem: Problem, listener: Listener | None, trusted: bool) -> Trace:
    """Return the kind of trace that the problem's objective needs, and start its clock."""
    kind = _FrontTrace if problem.objective.measures else Trace
    return kind(problem, listener, trusted)


class _FrontTrace(Trace):
    """The history is one of fronts. The front of an untrusted solver is that of the schedules that it shows."""

    def __init__(self, problem: Problem, listener: Listener | None, trusted: bool) -> None:
        super().__init__(problem, listener, trusted)
        self._shown_front = Archive[Schedule]()
        self._metric_samples: list[Progress] = []

    def so_far(self, message: str = "") -> Result:
        """Return the unchecked front of a solver that had to be stopped, from what it has shown."""
        front = tuple(map(Result, self._shown_front.members.values()))
        return replace(super().so_far(message), schedule=None, front=front)

    def _take_schedule(self, progress: Progress, schedule: Schedule) -> None:
        self.schedule = schedule
        try:
            point = self._point_of(schedule)
        except (KeyError, TypeError):  # it lacks a job, or has floats among its times
            point = () if check(self._problem, schedule) else self._point_of(with_exact_numbers(schedule))
        is_new = bool(point) and self._shown_front.add(point, schedule)
        # A schedule without a point is invalid, and is kept so that the user is warned of it.
        if (is_new or not point) and not self._is_trusted:
            self._keep_gain(progress, schedule)

    def _extend_history(self, progress: Progress) -> None:
        if self._sampling.takes(progress):
            self._metric_samples.append(Progress(progress.seconds, progress.evaluations, metrics=progress.metrics))
        last = self._history[-1] if self._history else Progress(seconds=0.0, evaluations=0)
        if self._is_trusted and progress.seconds >= _FRONT_SPACING * last.seconds and progress.front != last.front:
            self._history.append(replace(progress, metrics={}))

    def _checked_result(self, result: Result, seconds: float) -> Result:
        final_front = self._checked_front(result)
        if not final_front.members:
            empty = Result(
                evaluations=result.evaluations,
                infeasible=result.infeasible and self._is_trusted,
                message=result.message,
                metrics=result.metrics,
            )
            return replace(verified(self._problem, empty), lower_bound=None, seconds=seconds)
        points = sorted(final_front.members)
        front = tuple(final_front.members[point] for point in points)
        chosen = front[self._problem.objective.choice(points)]
        end = Progress(seconds, result.evaluations or self.evaluations, front=points, metrics=result.metrics)
        return replace(
            chosen,
            evaluations=result.evaluations,
            seconds=seconds,
            message=result.message,
            trace=(*self._fronts_up_to(final_front), end),
            metrics=result.metrics,
            front=front,
            complete=result.complete and self._is_trusted,
        )

    def _checked_front(self, result: Result) -> Archive[Result]:
        """Check each schedule of a result once, and return the front that they form."""
        is_list = isinstance(result.front, list | tuple)
        if not is_list or not all(isinstance(member, Result) for member in result.front):
            raise InvalidResultError("the solver's front is not a list of lsjsp.Result")
        members = (*result.front, result)
        schedules = {id(member.schedule): member.schedule for member in members if member.schedule is not None}
        front = Archive[Result]()
        for schedule in schedules.values():
            checked = verified(self._problem, Result(schedule), self._checks_result)
            if checked.measures:
                point = self._problem.objective.point(checked.measures)
                front.add(point, Result(checked.schedule, measures=checked.measures))
        return front

    def _fronts_up_to(self, final_front: Archive[Result]) -> list[Progress]:
        """Return how the front grew, without any point that claims more than the final one, which has been checked."""
        valid_gains = self._valid_gains(should_warn=True)
        gains = [replace(gain, front=[self._point_of(schedule)]) for gain, schedule in valid_gains]
        reports = sorted(self._history + gains + self._metric_samples, key=lambda progress: progress.seconds)
        front = Archive[None]()
        history = []
        for progress in reports:
            has_grown = False
            for point in progress.front:
                if point not in front.members and final_front.covers(point) and front.add(point, None):
                    has_grown = True
            if has_grown or progress.metrics:
                points = sorted(front.members)
                history.append(Progress(progress.seconds, progress.evaluations, front=points, metrics=progress.metrics))
        return history

    def _point_of(self, schedule: Schedule) -> Point:
        return self._problem.objective.point(self._problem.measures(schedule))
