"""Reading runs' problems, results and schedules back from their store."""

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

_MOST_TRIES = 3  # runs of one problem whose files are asked for


class Artifacts:
    """The files of stored runs. Each method returns None where they cannot be had.

    `problems` are known already, and are not read again.
    """

    def __init__(self, store: Store | None = None, problems: Iterable[Problem] = ()) -> None:
        self._store = store
        self._problems: dict[str, Problem | None] = {problem.fingerprint: problem for problem in problems}

    def problem(self, runs: Iterable[Record]) -> Problem | None:
        """Return the problem that these runs share."""
        solved_first = sorted(runs, key=lambda record: not record.solved)
        fingerprint = solved_first[0].tags[PROBLEM]
        if fingerprint not in self._problems:
            self._problems[fingerprint] = self._read_problem(solved_first[:_MOST_TRIES], fingerprint)
        return self._problems[fingerprint]

    def result(self, record: Record) -> dict[str, Any] | None:
        """Return the content of a run's result.json."""
        with suppress(InputError), self._fetched(record, RESULT) as folder:
            return read_result(folder)
        return None

    def solved(self, record: Record) -> tuple[Problem, Schedule] | None:
        """Return a run's checked schedule with its problem. Another of the same fingerprint may have other names."""
        with suppress(InputError), self._fetched(record, RESULT, INSTANCE, SCHEDULE) as folder:
            problem = read_problem(folder)
            return problem, checked_again(problem, folder / SCHEDULE)
        return None

    def _read_problem(self, runs: Iterable[Record], fingerprint: str) -> Problem | None:
        for record in runs:
            with suppress(InputError), self._fetched(record, RESULT, INSTANCE) as folder:
                problem = read_problem(folder)
                if problem.fingerprint == fingerprint:
                    return problem
        return None

    @contextmanager
    def _fetched(self, record: Record, *names: str) -> Iterator[Path]:
        """Yield a temporary folder with these files of a run."""
        if self._store is None or record.run_id is None:
            raise InputError("the run is in no store")
        with tempfile.TemporaryDirectory() as folder:
            for name in names:
                self._store.download(record.run_id, name, Path(folder))
            yield Path(folder)
