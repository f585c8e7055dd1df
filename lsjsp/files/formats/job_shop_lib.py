"""Reading the JSON of the package job_shop_lib: matrices with a row for each job and an entry for each step."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from lsjsp.files.account import Account
from lsjsp.files.formats.document_parts import Keys, as_list, is_null, to_name, to_number
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Alternatives, Operation
from lsjsp.model.values import Time, as_count, as_time, natural

_DURATIONS, _MACHINES = "duration_matrix", "machines_matrix"
_RELEASES, _DUE_DATES, _DEADLINES = "release_dates_matrix", "due_dates_matrix", "deadlines_matrix"


def is_job_shop_lib(document: Any) -> bool:
    """Tell whether a parsed document is in the format of job_shop_lib, and not in ours."""
    if not isinstance(document, dict) or "jobs" in document:
        return False
    return _has_matrices(document) or any(map(_has_matrices, document.values()))


def _has_matrices(value: Any) -> bool:
    return isinstance(value, dict) and (_DURATIONS in value or _MACHINES in value)


def from_job_shop_lib(document: Any, name: str, account: Account) -> Instance:
    """Return the instance in a parsed document. Its `metadata` is not read."""
    if not _has_matrices(document):
        example = next(key for key, value in document.items() if _has_matrices(value))
        raise InputError(f"the file has instances under keys such as {show(example)}; save one as a file of its own")
    keys = Keys()
    optional = ("name", "metadata", _RELEASES, _DUE_DATES, _DEADLINES)
    shop = keys.take(document, required=(_DURATIONS, _MACHINES), optional=optional)
    step_counts = [len(as_list(row, f"a row of {_DURATIONS}")) for row in as_list(shop[_DURATIONS], _DURATIONS)]
    limits.within(sum(step_counts), limits.OPERATIONS, "operations")
    matrices = {key: matrix for key, matrix in shop.items() if key.endswith("_matrix")}
    for key, matrix in matrices.items():
        if [len(as_list(row, f"a row of {key}")) for row in as_list(matrix, key)] != step_counts:
            raise InputError(f"{key} differs in shape from {_DURATIONS}; give it one entry for each step of each job")
    jobs = []
    for index in range(len(step_counts)):
        with at(f"job {index + 1}"):
            jobs.append(_job(f"J{index + 1}", {key: matrix[index] for key, matrix in matrices.items()}))
    machines = {option.machine for job in jobs for step in job.operations for option in step.options}
    keys.warn_of_ignored(name, account)
    return Instance(to_name(shop.get("name", name)), sorted(machines, key=natural), jobs)


def _job(name: str, rows: dict[str, list[Any]]) -> Job:
    """Return a job from its row of each matrix."""
    durations = [as_time(to_number(duration), "a duration") for duration in rows[_DURATIONS]]
    steps = [_step(machines, duration) for machines, duration in zip(rows[_MACHINES], durations, strict=True)]
    return Job(
        name,
        demand=1,
        max_lots=1,
        operations=steps,
        release=_release(_times(rows, _RELEASES), durations),
        due=_limit_of_last_step(_times(rows, _DUE_DATES), "due date"),
        deadline=_limit_of_last_step(_times(rows, _DEADLINES), "deadline"),
    )


def _step(machines: Any, duration: Time) -> Alternatives:
    """Return a step on one machine, or on any in a list."""
    entries = machines if isinstance(machines, list) else [machines]
    numbers = dict.fromkeys(as_count(to_number(entry), "a machine", least=0) for entry in entries)
    return Alternatives([Operation(f"M{number}", duration) for number in numbers])


def _times(rows: dict[str, list[Any]], key: str) -> list[Time | None]:
    return [None if is_null(time) else as_time(to_number(time), f"an entry of {key}") for time in rows.get(key, [])]


def _release(releases: Sequence[Time | None], durations: Sequence[Time]) -> Time:
    """Return the release of a job's first step, and refuse one of a later step that could delay it."""
    first = (releases[0] or 0) if releases else 0
    earliest_starts = accumulate(durations, initial=first)
    for step, (release, earliest_start) in enumerate(zip(releases, earliest_starts, strict=False), 1):
        if release is not None and release > earliest_start:
            raise InputError(f"step {step} has a release date of its own, but lsjsp has one for the job; remove it")
    return first


def _limit_of_last_step(times: Sequence[Time | None], what: str) -> Time | None:
    """Return the due date or deadline of a job's last step, and refuse a tighter one of an earlier step."""
    last = times[-1] if times else None
    for step, time in enumerate(times, 1):
        if time is not None and (last is None or time < last):
            raise InputError(f"step {step} has a {what} of its own, but lsjsp has one for the job's end; remove it")
    return last
