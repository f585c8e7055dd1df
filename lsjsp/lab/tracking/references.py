"""The best schedule and bound known for each problem: published, planted, shipped, or found by the user's runs."""

import csv
import json
import logging
import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock

from lsjsp.files.disk import write_atomically
from lsjsp.model.checker import check
from lsjsp.model.errors import InputError
from lsjsp.model.objectives.functions import FunctionError
from lsjsp.model.problem import Problem, lacks_code, ticks_of
from lsjsp.model.result import Result
from lsjsp.model.schedules.holds import option_of
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.values import Time, exact, plain, text

FORMAT_VERSION = 4  # from 3 on a bound needs no `without_doubtful_bound`, and from 4 on it may be null
DATA = Path(__file__).parent / "data"
SHIPPED = DATA / "references"
_DAMAGED = ".damaged"
_STATIC_BOUND = "lsjsp's lower bound"
_PLANTED = "the planted schedule"

Rows = list[list[Time]]
"""A schedule without names: job index, lot, step, quantity, setup_start, start, end, and any option but 0."""


@dataclass(frozen=True)
class Reference:
    """Only a published or planted value has no schedule. `cell` is the fingerprint of the run that found it."""

    value: Time | None = None
    value_by: str = ""
    cell: str = ""
    bound: Time | None = None
    bound_by: str = ""
    schedule: Rows | None = field(default=None, repr=False)

    @classmethod
    def of(cls, problem: Problem, result: Result, who: str, cell: str = "") -> "Reference":
        bound = result.lower_bound
        found = (
            cls()
            if bound is None
            else cls(bound=bound, bound_by=_STATIC_BOUND if bound == problem.lower_bound else who)
        )
        if result.schedule is None:
            return found
        jobs = problem.instance.jobs
        number = {job.name: j for j, job in enumerate(jobs)}

        def option(task: Task) -> list[Time]:
            job = jobs[number[task.job]]
            return [
                k
                for k, option in enumerate(job.operations[task.step - 1].options)
                if k and option is option_of(job, task)
            ]

        rows: Rows = [
            [number[t.job], t.lot, t.step, t.quantity, t.setup_start, t.start, t.end, *option(t)]
            for t in result.schedule
        ]
        return replace(found, value=result.objective, value_by=who, cell=cell, schedule=rows)

    @classmethod
    def planted(cls, optimum: Time) -> "Reference":
        """Return the reference of a planted schedule that passed the checker and meets the lower bound."""
        return cls(optimum, _PLANTED, bound=optimum, bound_by=_STATIC_BOUND)

    @classmethod
    def from_tag(cls, tag: str) -> "Reference":
        return cls(*json.loads(tag, parse_float=Decimal))

    @property
    def tag(self) -> str:
        """All but the schedule."""
        return json.dumps([self.value, self.value_by, self.cell, self.bound, self.bound_by], default=plain)

    @property
    def proven(self) -> bool:
        return self.value is not None and self.value == self.bound

    @property
    def floor(self) -> Time | float:
        """This is the bound, or minus infinity without one."""
        return -math.inf if self.bound is None else self.bound

    def merged(self, *others: "Reference") -> "Reference":
        """The best schedule, and the highest bound that it does not refute. On a tie, the earlier one's."""
        both = (self, *others)
        best = min(both, key=lambda one: (one.value is None, one.value or 0))
        proof = max((one for one in both if not best.refutes(one)), key=lambda one: one.floor, default=Reference())
        return replace(best, bound=proof.bound, bound_by=proof.bound_by)

    def refutes(self, other: "Reference") -> bool:
        return self.value is not None and self.value < other.floor

    def refutation(self, other: "Reference") -> str:
        return (
            f"the bound {text(other.bound or 0)} (by {other.bound_by}) is false, and is dropped: a checked schedule "
            f"reaches {text(self.value or 0)} (by {self.value_by})"
        )

    def schedule_for(self, problem: Problem) -> Schedule:
        jobs = problem.instance.jobs
        tasks = []
        rows: list[list[Any]] = self.schedule or []
        for number, lot, step, quantity, setup_start, start, end, *chosen in rows:
            job = jobs[int(number)]
            option = job.operations[int(step) - 1].options[int(chosen[0]) if chosen else 0]
            tasks.append(
                Task(job.name, lot, step, option.machine, quantity, setup_start, start, end, option.configuration)
            )
        return Schedule(tasks)


class References:
    """A folder with one JSON file a problem, on top of the published and shipped values.

    Someone else's is read without `mending`, and so stays as it is.
    """

    def __init__(self, folder: Path, mending: bool = True) -> None:
        self.folder, self._mending = folder, mending

    def get(self, fingerprint: str, problem: Problem | None = None) -> Reference:
        """The local file's value is that of its checked schedule. Without a check, only its bound counts."""
        return Reference().merged(*self._layers(fingerprint, problem))

    def improve(self, problem: Problem, found: Reference) -> Reference:
        """Store what is better than the known, evict a bound that it refutes, and return what was known before."""
        file = self.folder / f"{problem.fingerprint}.json"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with self._lock():
                layers = self._layers(problem.fingerprint, problem)
                known, better = Reference().merged(*layers), Reference().merged(*layers, found)
                if better.refutes(known):
                    logging.getLogger("lsjsp").warning(f"Warning: {better.refutation(known)}.")
                if better != known:
                    self._write(problem, better)
        except OSError as error:
            raise InputError(f"cannot write {file}: {error.strerror}; set references to another folder") from None
        return known

    def _layers(self, fingerprint: str, problem: Problem | None) -> list[Reference]:
        file = self.folder / f"{fingerprint}.json"
        local = _read(file, self._mending)
        if problem and (trusted := without_doubtful_bound(local, problem)) != local and _version(file) < 3:
            local = self._withdrawn(file, problem, local) if self._mending else trusted
        if problem is None or lacks_code(problem):
            local = Reference(bound=local.bound, bound_by=local.bound_by)
        elif (sound := checked(local, problem)) != local:
            local = self._mended(file, problem, sound) if self._mending else sound
        return [*_packaged(fingerprint).values(), local]

    def _withdrawn(self, file: Path, problem: Problem, local: Reference) -> Reference:
        """Take a doubtful bound out of its file, and return what is left."""
        logging.getLogger("lsjsp").warning(
            f"The bound {text(local.bound or 0)} in {file} may be false, and is withdrawn."
        )
        with suppress(OSError, InputError), self._lock():
            if _version(file) < 3:  # no other process has been quicker
                self._write(problem, without_doubtful_bound(_read(file), problem))
        return without_doubtful_bound(local, problem)

    def _mended(self, file: Path, problem: Problem, local: Reference) -> Reference:
        """The file as it was stays beside the new one. In a folder that cannot be written, it is only read past."""
        with suppress(OSError, InputError), self._lock():
            local = checked(_read(file), problem)
            file.replace(file.with_suffix(_DAMAGED))
            self._write(problem, local)
        cause = "has no valid schedule" if local.value is None else f"has a schedule of {text(local.value)}"
        logging.getLogger("lsjsp").warning(f"The reference {file} is damaged: it {cause}, so its value is not used.")
        return local

    def _lock(self) -> BaseFileLock:
        return FileLock(self.folder / ".lock", is_singleton=True)

    def _write(self, problem: Problem, reference: Reference) -> None:
        title = f"{problem.instance.name} {problem.variant}"
        write(self.folder / f"{problem.fingerprint}.json", reference, title)


def checked(reference: Reference, problem: Problem) -> Reference:
    """With the value of its schedule, if that passes the checker, and else with neither."""
    try:
        if reference.schedule and not check(problem, schedule := reference.schedule_for(problem)):
            return replace(reference, value=problem.value(schedule))
    except FunctionError:  # which says nothing against the reference
        raise
    except (ValueError, LookupError, TypeError, ArithmeticError):
        pass
    return Reference(bound=reference.bound, bound_by=reference.bound_by)


def without_doubtful_bound(reference: Reference, problem: Problem) -> Reference:
    """Return a reference that release 0.2 stored, with a bound that can be trusted.

    That release's lower bound could be too high where configurations meet alternative machines, and its exact solvers
    built on it. A stored bound does not show whether it came from that fault, so it falls back to today's.
    """
    ticks = ticks_of(problem)
    is_affected = ticks.reconfiguration is not None and any(route.flexible for route in ticks.routes)
    if is_affected and problem.lower_bound is not None and reference.floor > problem.lower_bound:
        return replace(reference, bound=problem.lower_bound, bound_by=_STATIC_BOUND)
    return reference


def _version(file: Path) -> int:
    return int(json.loads(file.read_bytes())["format_version"])


def packaged_as(fingerprint: str, value: Time) -> str | None:
    """Return "published", "planted" or "shipped" if the package knows this value, and not only the user's runs."""
    return next((kind for kind, own in _packaged(fingerprint).items() if own.value == value), None)


def fixed_reference(problem: Problem) -> Time | None:
    """One that no run changes: the package's best known value, or else the lower bound."""
    value = Reference().merged(*_packaged(problem.fingerprint).values()).value
    return problem.lower_bound if value is None else value


@cache
def _packaged(fingerprint: str) -> dict[str, Reference]:
    return {
        "published": _published().get(fingerprint, Reference()),
        "planted": _planted().get(fingerprint, Reference()),
        "shipped": _read(SHIPPED / f"{fingerprint}.json"),
    }


def _key(name: str, version: int) -> str:
    """In version 1 the value could only be a makespan."""
    return name.replace("value", "makespan") if version == 1 else name


def write(file: Path, reference: Reference, title: str) -> None:
    document = {"format_version": FORMAT_VERSION, "problem": title} | vars(reference)
    write_atomically(file, json.dumps(document, default=plain, separators=(",", ":")) + "\n")


def parse(file: Path) -> Reference:
    """As it is written, and not yet checked. Raises ValueError, LookupError or TypeError if it is no reference."""
    document = json.loads(file.read_bytes(), parse_float=Decimal)
    if document["format_version"] > FORMAT_VERSION:
        raise InputError(f"{file} was written by a newer lsjsp; upgrade, or set references to another folder")
    reference = Reference(**{key: document[_key(key, document["format_version"])] for key in vars(Reference())})
    if reference.bound is not None:
        exact(reference.bound, f"{file}: the bound")
    return reference


def _read(file: Path, mending: bool = True) -> Reference:
    try:
        return parse(file)
    except (FileNotFoundError, NotADirectoryError):
        return Reference()
    except InputError:
        raise
    except (ValueError, LookupError, TypeError):
        if not mending:
            return Reference()
        aside = file.replace(file.with_suffix(_DAMAGED))
        logging.getLogger("lsjsp").warning(f"The reference {file} is damaged, and was moved to {aside.name}.")
        return Reference()


@cache
def _published() -> dict[str, Reference]:
    with (DATA / "published.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["fingerprint"]: Reference(
                int(row["best_known"]), row["source"], "", int(row["lower_bound"]), row["source"]
            )
            for row in csv.DictReader(file)
        }


@cache
def _planted() -> dict[str, Reference]:
    """Return the optima of the planted library, so that they are known also for a copy of a shop in a file."""
    with (DATA / "planted.csv").open(encoding="utf-8", newline="") as file:
        return {row["fingerprint"]: Reference.planted(int(row["optimum"])) for row in csv.DictReader(file)}
