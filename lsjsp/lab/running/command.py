"""A solver in any language: a command that reads instance.json and writes schedule.csv as it improves."""

import json
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from lsjsp.files.disk import read_text, write_atomically
from lsjsp.files.instances import write_instance
from lsjsp.files.results import FORMAT_VERSION, INSTANCE, SCHEDULE
from lsjsp.lab.config.plugins import SolverSpec
from lsjsp.lab.running.guard import Deadline, Guarded, SolverError, started
from lsjsp.lab.running.outputs import Outputs
from lsjsp.model.errors import InvalidResultError
from lsjsp.model.problem import Problem, rules_of
from lsjsp.model.result import Result, as_metrics
from lsjsp.model.values import as_count, exact, plain
from lsjsp.solvers.core.running.front_trace import new_trace
from lsjsp.solvers.core.running.trace import Trace
from lsjsp.solvers.protocol import Budget, Listener

_TERMS, _CLAIMS, _READY = "run.json", "claims.json", "ready"
_POLL_SECONDS = 0.004
_LOG_BYTES = 64_000


class Command:
    """Each run has a new folder as its working directory. `log` gets the end of what the command printed."""

    def __init__(self, spec: SolverSpec, log: Path | None = None) -> None:
        self._spec, self._log, self.startup_seconds = spec, log, 0.0

    def start(self) -> None:
        """A command starts anew for each run."""

    def close(self) -> None:
        """Nothing outlasts a run."""

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener | None) -> Result:
        with tempfile.TemporaryDirectory(prefix="lsjsp-", ignore_cleanup_errors=True) as scratch:
            ours, folder = Path(scratch), Path(scratch) / "run"
            outputs = Outputs(folder, bool(problem.objective.measures))
            with self._running(problem, budget, seed, ours, progress) as (child, trace):
                deadline = Deadline(budget, self._spec.timeouts.run, lambda: trace.seconds)
                while True:
                    ended = child.process.poll() is not None
                    outputs.look(trace)
                    if ended or deadline.passed or deadline.interrupted:
                        break
                    time.sleep(_POLL_SECONDS)
                seconds = trace.seconds
            ended = ended and not deadline.cancelled()
            if ended and child.process.returncode:
                raise self._failure(child.ending(), ours)
            fault = outputs.replay(problem, trace, ours / SCHEDULE)
            if fault and (ended or trace.schedule is None):  # a kill may have cut the last one short
                raise self._failure(f"wrote an invalid {fault}", ours)
            message = "" if ended else deadline.message(trace.schedule is not None, f"write {SCHEDULE} sooner")
            if ended and trace.schedule is None:
                message = f"the command ended without writing {SCHEDULE} into its working directory"
            try:
                claims = _claims(folder / _CLAIMS)
            except (ValueError, AttributeError, InvalidResultError) as error:
                if ended:
                    raise self._failure(f"wrote an invalid {_CLAIMS}: {error}", ours) from None
                claims = {}
            return trace.close(replace(trace.so_far(message), **claims), seconds)

    @contextmanager
    def _running(
        self, problem: Problem, budget: Budget, seed: int, ours: Path, progress: Listener | None
    ) -> Iterator[tuple[Guarded, Trace]]:
        """The clock starts with the process, or, if it declares `_ready_`, when it has said so and got its files."""
        spec, folder = self._spec, ours / "run"
        folder.mkdir()
        terms = {**rules_of(problem), "seed": seed, "threads": budget.threads, "lower_bound": problem.lower_bound}
        terms |= {"seconds": budget.seconds or spec.timeouts.run, "evaluations": budget.evaluations}
        values = {**spec.settings, **terms, "instance": folder / INSTANCE, "schedule": folder / SCHEDULE}

        def hand_over() -> Trace:
            write_instance(problem.instance, folder / INSTANCE)
            document = {"format_version": FORMAT_VERSION} | terms | {"settings": dict(spec.settings)}
            write_atomically(folder / _TERMS, json.dumps(document, indent=1, default=plain))
            return new_trace(problem, progress, trusted=False)

        def ready() -> bool:
            time.sleep(_POLL_SECONDS)
            if child.process.poll() is not None:
                raise self._failure(f"{child.ending()} before it was ready", ours)
            return (folder / _READY).exists()

        command = [re.sub(r"\{(\w+)\}", lambda key: _word(values.get(key[1], key[0])), word) for word in spec.command]
        with (ours / "log").open("wb") as log:
            trace = None if spec.declared.get("_ready_") else hand_over()
            try:
                child = Guarded(command, cwd=folder, stdout=log, stderr=subprocess.STDOUT)
            except OSError as error:
                raise SolverError(f"cannot run {command[0]}: {error.strerror}; build it for this machine") from None
            try:
                if trace is None:
                    self.startup_seconds = started(ready, spec.timeouts.startup, spec.name, budget.interrupted)
                    trace = hand_over()
                assert child.process.stdin
                child.process.stdin.close()
                yield child, trace
            finally:
                child.kill()
                if self._log and (printed := _tail(ours / "log")):
                    write_atomically(self._log, spec.secrets.hidden(printed))

    def _failure(self, what: str, ours: Path) -> SolverError:
        printed = self._spec.secrets.hidden(_tail(ours / "log"))
        last = [line.strip()[:200] for line in printed.splitlines() if line.strip()][-1:]
        said = f"; its last words were {last[0]!r}" if last else ""
        return SolverError(f"the command of solver {self._spec.name} {what}{said}")


def _claims(file: Path) -> dict[str, Any]:
    given = json.loads(read_text(file), parse_float=Decimal) if file.exists() else {}
    bound, count = given.get("lower_bound"), given.get("evaluations")
    return {
        "lower_bound": bound and exact(bound, "lower_bound"),
        "evaluations": count and as_count(count, "evaluations", most=10**15),
        "metrics": as_metrics(given.get("metrics", {})),
    }


def _word(value: object) -> str:
    return json.dumps(value, default=plain) if value is None or isinstance(value, bool | list | dict) else str(value)


def _tail(file: Path) -> str:
    with file.open("rb") as log:
        log.seek(max(0, file.stat().st_size - _LOG_BYTES))
        return log.read().decode(errors="replace")
