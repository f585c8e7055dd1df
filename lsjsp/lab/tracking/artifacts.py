"""Reading runs' files back from their store."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from lsjsp.files.results import INSTANCE, RESULT, SCHEDULE, checked_again, read_problem, read_result
from lsjsp.lab.tracking.records import PROBLEM, Record
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Schedule

_TRIES = 3  # runs of a problem whose files are asked for


class Artifacts:
    """Each answer is None where the files cannot be had. `problems` are known already."""

    def __init__(self, store: Store | None = None, problems: Iterable[Problem] = ()) -> None:
        self._store = store
        self._problems: dict[str, Problem | None] = {problem.fingerprint: problem for problem in problems}

    def problem(self, runs: Iterable[Record]) -> Problem | None:
        """The one that these runs share."""
        tried = sorted(runs, key=lambda record: not record.solved)[:_TRIES]
        if (key := tried[0].tags[PROBLEM]) not in self._problems:
            found = filter(None, map(self._problem_of, tried))
            self._problems[key] = next((own for own in found if own.fingerprint == key), None)
        return self._problems[key]

    def result(self, record: Record) -> dict[str, Any] | None:
        with suppress(InputError), self._fetched(record, RESULT) as folder:
            return read_result(folder)
        return None

    def solved(self, record: Record) -> tuple[Problem, Schedule] | None:
        """The schedule with its own problem, since another of the same fingerprint may have other names."""
        with suppress(InputError), self._fetched(record, RESULT, INSTANCE, SCHEDULE) as folder:
            problem = read_problem(folder)
            return problem, checked_again(problem, folder / SCHEDULE)
        return None

    def _problem_of(self, record: Record) -> Problem | None:
        with suppress(InputError), self._fetched(record, RESULT, INSTANCE) as folder:
            return read_problem(folder)
        return None

    @contextmanager
    def _fetched(self, record: Record, *names: str) -> Iterator[Path]:
        if self._store is None or record.run_id is None:
            raise InputError("the run is in no store")
        with tempfile.TemporaryDirectory() as folder:
            for name in names:
                self._store.download(record.run_id, name, Path(folder))
            yield Path(folder)
