"""A solver in any language is a command that reads instance.json, and writes schedule.csv whenever it improves."""

import json
import re
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from lsjsp.files.disk import read_text, write_atomically
from lsjsp.files.instances import write_instance
from lsjsp.files.results import FORMAT_VERSION, INSTANCE, POINTS, SCHEDULE
from lsjsp.files.schedules import read_schedule
from lsjsp.lab.config.plugins import SolverSpec
from lsjsp.lab.running.guard import Deadline, GuardedProcess, SolverError, await_start
from lsjsp.model import limits
from lsjsp.model.checker import check
from lsjsp.model.errors import InputError, InvalidResultError
from lsjsp.model.problem import Problem, rules_of
from lsjsp.model.result import Progress, Result, as_metrics
from lsjsp.model.values import as_count, exact, plain
from lsjsp.solvers.core.running.front_trace import new_trace
from lsjsp.solvers.core.running.trace import Trace
from lsjsp.solvers.protocol import Budget, Listener

_TERMS = "run.json"
_CLAIMS = "claims.json"
_READY = "ready"
_POLL_SECONDS = 0.004
_REPORT_SECONDS = 0.1  # between two signs of life for the progress bar
_FILE_TIME_RESOLUTION = 0.05  # seconds
_LOG_BYTES = 64_000
_MOST_VERSIONS = 200  # that are kept of one schedule's file
_MOST_VERSION_BYTES = 20_000_000


class CommandSolver:
    """The command starts anew for each run, in a new folder. `log` gets the end of what it printed."""

    def __init__(self, spec: SolverSpec, log: Path | None = None) -> None:
        self._spec = spec
        self._log = log
        self.startup_seconds = 0.0

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener | None) -> Result:
        """Run the command until it ends or has to be stopped, and return the best of the schedules that it wrote."""
        with tempfile.TemporaryDirectory(prefix="lsjsp-", ignore_cleanup_errors=True) as scratch:
            files = _Files(Path(scratch))
            watcher = _ScheduleWatcher(files, problem)
            with self._running(problem, budget, seed, files, progress) as (child, trace):
                deadline = Deadline(budget, self._spec.timeouts.run, lambda: trace.seconds)
                has_ended = watcher.follow(child, trace, deadline)
                seconds = trace.seconds
            ended_by_itself = has_ended and not deadline.was_cancelled()
            if ended_by_itself and child.process.returncode:
                raise self._failure(child.describe_ending(), files)
            fault = watcher.replay(trace)
            has_schedule = trace.schedule is not None
            if fault and (ended_by_itself or not has_schedule):  # a kill may have cut the last one short
                raise self._failure(f"wrote an invalid {fault}", files)
            message = ""
            if not ended_by_itself:
                message = deadline.message(has_schedule, f"write {SCHEDULE} sooner")
            elif not has_schedule:
                message = f"the command ended without writing {SCHEDULE} into its working directory"
            try:
                claims = _read_claims(files.workspace / _CLAIMS)
            except (ValueError, AttributeError, InvalidResultError) as error:
                if ended_by_itself:
                    raise self._failure(f"wrote an invalid {_CLAIMS}: {error}", files) from None
                claims = {}
            return trace.close(replace(trace.so_far(message), **claims), seconds)

    @contextmanager
    def _running(
        self, problem: Problem, budget: Budget, seed: int, files: "_Files", progress: Listener | None
    ) -> Iterator[tuple[GuardedProcess, Trace]]:
        """Run the command during the block.

        The clock starts with the process, or, if it declares `_ready_`, once it has said so and has got its files.
        """
        spec = self._spec
        terms = {
            **rules_of(problem),
            "seed": seed,
            "threads": budget.threads,
            "lower_bound": problem.lower_bound,
            "seconds": budget.seconds or spec.timeouts.run,
            "evaluations": budget.evaluations,
        }

        def hand_over_problem() -> Trace:
            write_instance(problem.instance, files.workspace / INSTANCE)
            document = {"format_version": FORMAT_VERSION, **terms, "settings": dict(spec.settings)}
            write_atomically(files.workspace / _TERMS, json.dumps(document, indent=1, default=plain))
            return new_trace(problem, progress, trusted=False)

        paths = {"instance": files.workspace / INSTANCE, "schedule": files.workspace / SCHEDULE}
        command = [_fill_placeholders(word, {**spec.settings, **terms, **paths}) for word in spec.command]
        files.workspace.mkdir()
        with files.log.open("wb") as log:
            trace = None if spec.declared.get("_ready_") else hand_over_problem()
            try:
                child = GuardedProcess(command, cwd=files.workspace, stdout=log, stderr=subprocess.STDOUT)
            except OSError as error:
                raise SolverError(f"cannot run {command[0]}: {error.strerror}; build it for this machine") from None
            try:
                if trace is None:
                    self._await_ready(child, files, budget)
                    trace = hand_over_problem()
                assert child.process.stdin
                child.process.stdin.close()  # which tells a command that waits that its files are there
                yield child, trace
            finally:
                child.kill()
                printed = self._printed(files)
                if self._log and printed:
                    write_atomically(self._log, printed)

    def _await_ready(self, child: GuardedProcess, files: "_Files", budget: Budget) -> None:
        def is_ready() -> bool:
            time.sleep(_POLL_SECONDS)
            if child.has_ended:
                raise self._failure(f"{child.describe_ending()} before it was ready", files)
            return (files.workspace / _READY).exists()

        self.startup_seconds = await_start(is_ready, self._spec.timeouts.startup, self._spec.name, budget.interrupted)

    def _printed(self, files: "_Files") -> str:
        """Return the end of what the command has printed, without secrets."""
        with files.log.open("rb") as log:
            log.seek(max(0, files.log.stat().st_size - _LOG_BYTES))
            return self._spec.secrets.hidden(log.read().decode(errors="replace"))

    def _failure(self, predicate: str, files: "_Files") -> SolverError:
        message = f"the command of solver {self._spec.name} {predicate}"
        lines = self._printed(files).strip().splitlines()
        if lines:
            message += f"; its last words were {lines[-1].strip()[:200]!r}"
        return SolverError(message)


class _Files:
    """These are the temporary files of one run. The command works in `workspace`, and does not see the others."""

    def __init__(self, scratch: Path) -> None:
        self.workspace = scratch / "run"
        self.log = scratch / "log"
        self.schedule_copy = scratch / SCHEDULE


class _Version(NamedTuple):
    seconds: float  # when it was first seen
    file: Path
    content: bytes


class _ScheduleWatcher:
    """The watcher keeps each version of each schedule that a command writes, to be read once the clock has stopped."""

    def __init__(self, files: _Files, problem: Problem) -> None:
        self._files = files
        self._problem = problem
        self._stamps: dict[Path, tuple[int, int, int]] = {}
        self._versions: dict[Path, list[_Version]] = defaultdict(list)

    def follow(self, child: GuardedProcess, trace: Trace, deadline: Deadline) -> bool:
        """Watch the files until the run is over, and tell whether the command has ended."""
        last_report = 0.0
        while True:
            has_ended = child.has_ended  # asked first, so that the last look sees all that it wrote
            for file in self._schedule_files():
                with suppress(OSError):
                    self._keep_if_changed(file, trace)
            if trace.seconds > last_report + _REPORT_SECONDS:
                last_report = trace.seconds
                trace(Progress(0.0, 0))
            if has_ended or deadline.has_passed() or deadline.is_interrupted:
                return has_ended
            time.sleep(_POLL_SECONDS)

    def replay(self, trace: Trace) -> str:
        """Give the valid versions to the trace, and return what is wrong with the last version of any file.

        An invalid version before the last was caught half written.
        """
        copy = self._files.schedule_copy
        last_faults = {}
        for version in sorted(version for versions in self._versions.values() for version in versions):
            copy.write_bytes(version.content)
            try:
                schedule = read_schedule(copy, decimal="point")
                violations = check(self._problem, schedule)
                fault = str(violations[0]) if violations else ""
            except InputError as error:
                fault = str(error).replace(str(copy), "the file")
            last_faults[version.file] = fault
            if not fault:
                trace.add(Progress(version.seconds, 0, schedule=schedule))
        for file, fault in last_faults.items():
            if fault:
                return f"{file.relative_to(self._files.workspace)}: {fault}"
        return ""

    def _schedule_files(self) -> Iterator[Path]:
        yield self._files.workspace / SCHEDULE
        if self._problem.objective.measures:
            yield from (self._files.workspace / POINTS).glob("*.csv")

    def _keep_if_changed(self, file: Path, trace: Trace) -> None:
        status = file.stat()
        stamp = (status.st_mtime_ns, status.st_size, status.st_ino)
        is_recent = time.time() - status.st_mtime < _FILE_TIME_RESOLUTION  # it may have changed under the same stamp
        if (stamp == self._stamps.get(file) and not is_recent) or status.st_size > limits.FILE_BYTES:
            return
        content = file.read_bytes()
        self._stamps[file] = stamp
        versions = self._versions[file]
        if not content or (versions and content == versions[-1].content):
            return
        if len(versions) > min(_MOST_VERSIONS, 8 + _MOST_VERSION_BYTES // len(content)):
            del versions[1:-3:2]  # every other one, but neither the first nor the newest
        versions.append(_Version(trace.seconds, file, content))


def _read_claims(file: Path) -> dict[str, Any]:
    """Return the fields of a Result that a command has claimed."""
    claims = json.loads(read_text(file), parse_float=Decimal) if file.exists() else {}
    bound = claims.get("lower_bound")
    evaluations = claims.get("evaluations")
    return {
        "lower_bound": bound and exact(bound, "lower_bound"),
        "evaluations": evaluations and as_count(evaluations, "evaluations", most=10**15),
        "metrics": as_metrics(claims.get("metrics", {})),
    }


def _fill_placeholders(word: str, values: Mapping[str, object]) -> str:
    """Replace each `{name}` that has a value."""

    def spelled(placeholder: re.Match[str]) -> str:
        value = values.get(placeholder[1], placeholder[0])
        if value is None or isinstance(value, bool | list | dict):
            return json.dumps(value, default=plain)
        return str(value)

    return re.sub(r"\{(\w+)\}", spelled, word)
