"""The best schedule and the best bound that are known for one problem, and the file that holds them."""

import json
import math
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from lsjsp.files.disk import write_atomically
from lsjsp.model.checker import check
from lsjsp.model.errors import InputError
from lsjsp.model.objectives.functions import FunctionError
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result
from lsjsp.model.schedules.holds import option_of
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.values import Time, exact, plain, text

FORMAT_VERSION = 4  # from 4 on, the bound may be null

_STATIC_BOUND = "lsjsp's lower bound"
_PLANTED = "the planted schedule"
_KEYS_IN_FORMAT_1 = {"value": "makespan", "value_by": "makespan_by"}

Rows = list[list[Any]]
"""A schedule without names: job index, lot, step, quantity, setup_start, start, end, and any option but 0."""


@dataclass(frozen=True)
class Reference:
    """A value and a bound, each with who found it.

    Only a published or planted value has no schedule. `cell` is the fingerprint of the run that found the schedule.
    """

    value: Time | None = None
    value_by: str = ""
    cell: str = ""
    bound: Time | None = None
    bound_by: str = ""
    schedule: Rows | None = field(default=None, repr=False)

    @classmethod
    def of(cls, problem: Problem, result: Result, who: str, cell: str = "") -> "Reference":
        """Return what a run has found."""
        found = cls()
        if result.lower_bound is not None:
            is_static = result.lower_bound == problem.lower_bound
            found = cls(bound=result.lower_bound, bound_by=_STATIC_BOUND if is_static else who)
        if result.schedule is None:
            return found
        return replace(found, value=result.objective, value_by=who, cell=cell, schedule=_rows(problem, result.schedule))

    @classmethod
    def planted(cls, optimum: Time) -> "Reference":
        """Return the reference of a planted schedule that passed the checker and meets the lower bound."""
        return cls(optimum, _PLANTED, bound=optimum, bound_by=_STATIC_BOUND)

    @classmethod
    def from_tag(cls, tag: str) -> "Reference":
        """Read a reference from the text of its `tag`."""
        return cls(*json.loads(tag, parse_float=Decimal))

    @property
    def tag(self) -> str:
        """Return all but the schedule, as text."""
        return json.dumps([self.value, self.value_by, self.cell, self.bound, self.bound_by], default=plain)

    @property
    def proven(self) -> bool:
        """Tell whether the value meets the bound."""
        return self.value is not None and self.value == self.bound

    @property
    def floor(self) -> Time | float:
        """Return the bound, or minus infinity without one."""
        return -math.inf if self.bound is None else self.bound

    def bound_only(self) -> "Reference":
        """Return the reference without its value and schedule."""
        return Reference(bound=self.bound, bound_by=self.bound_by)

    def with_bound_of(self, other: "Reference") -> "Reference":
        """Return the reference with another one's bound in place of its own."""
        return replace(self, bound=other.bound, bound_by=other.bound_by)

    def merged(self, *others: "Reference") -> "Reference":
        """Return the best schedule with the highest bound that it does not refute. A tie goes to the earlier one."""
        candidates = (self, *others)
        best = min(candidates, key=lambda candidate: (candidate.value is None, candidate.value or 0))
        unrefuted = (candidate for candidate in candidates if not best.refutes(candidate))
        return best.with_bound_of(max(unrefuted, key=lambda candidate: candidate.floor, default=Reference()))

    def repeats(self, other: "Reference") -> bool:
        """Tell whether this has the other's value from the same run's settings, or from the same schedule."""
        return self.value == other.value and (self.cell == other.cell or self.schedule == other.schedule)

    def refutes(self, other: "Reference") -> bool:
        """Tell whether this value is below the other's bound."""
        return self.value is not None and self.value < other.floor

    def refutation(self, other: "Reference") -> str:
        """Return the words for a bound that this value refutes."""
        return (
            f"the bound {text(other.bound or 0)} (by {other.bound_by}) is false, and is dropped: a checked schedule "
            f"reaches {text(self.value or 0)} (by {self.value_by})"
        )

    def schedule_for(self, problem: Problem) -> Schedule:
        """Return the schedule with the names that this problem gives its jobs and machines."""
        tasks = []
        for job_index, lot, step, quantity, setup_start, start, end, *chosen in self.schedule or []:
            job = problem.instance.jobs[int(job_index)]
            option_index = int(chosen[0]) if chosen else 0
            option = job.operations[int(step) - 1].options[option_index]
            tasks.append(
                Task(job.name, lot, step, option.machine, quantity, setup_start, start, end, option.configuration)
            )
        return Schedule(tasks)

    def checked(self, problem: Problem) -> "Reference":
        """Return the reference with the value of its schedule if that passes the checker, and else its bound alone."""
        if not self.schedule:
            return self.bound_only()
        try:
            schedule = self.schedule_for(problem)
            violations = check(problem, schedule)
            return self.bound_only() if violations else replace(self, value=problem.value(schedule))
        except FunctionError:  # the user's code has failed, which says nothing against the reference
            raise
        except (ValueError, LookupError, TypeError, ArithmeticError):
            return self.bound_only()

    def without_doubtful_bound(self, problem: Problem) -> "Reference":
        """Return a reference that release 0.2 stored, with a bound that can be trusted.

        That release's lower bound could be too high where configurations meet alternative machines, and its exact
        solvers built on it. A stored bound does not show whether it came from that fault, so it falls back to today's.
        """
        ticks = ticks_of(problem)
        is_affected = ticks.reconfiguration is not None and any(route.is_flexible for route in ticks.routes)
        if is_affected and problem.lower_bound is not None and self.floor > problem.lower_bound:
            return replace(self, bound=problem.lower_bound, bound_by=_STATIC_BOUND)
        return self


def write(file: Path, reference: Reference, title: str) -> None:
    """Write a reference as one line of JSON. The `title` of its problem is for people."""
    document = {"format_version": FORMAT_VERSION, "problem": title, **vars(reference)}
    write_atomically(file, json.dumps(document, default=plain, separators=(",", ":")) + "\n")


def read(file: Path) -> tuple[Reference, int]:
    """Return the unchecked reference in a file, and the version of its format.

    A file that holds no reference raises ValueError, LookupError or TypeError.
    """
    document = json.loads(file.read_bytes(), parse_float=Decimal)
    version = document["format_version"]
    if version > FORMAT_VERSION:
        raise InputError(f"{file} was written by a newer lsjsp; upgrade, or set references to another folder")
    renamed = _KEYS_IN_FORMAT_1 if version == 1 else {}
    reference = Reference(**{key: document[renamed.get(key, key)] for key in vars(Reference())})
    if reference.bound is not None:
        exact(reference.bound, f"{file}: the bound")
    return reference, version


def _rows(problem: Problem, schedule: Schedule) -> Rows:
    jobs = problem.instance.jobs
    job_indices = {job.name: index for index, job in enumerate(jobs)}
    rows = []
    for task in schedule:
        job_index = job_indices[task.job]
        row = [job_index, task.lot, task.step, task.quantity, task.setup_start, task.start, task.end]
        options = jobs[job_index].operations[task.step - 1].options
        if len(options) > 1:
            chosen = option_of(jobs[job_index], task)
            row += [index for index, option in enumerate(options) if index > 0 and option is chosen]
        rows.append(row)
    return rows
