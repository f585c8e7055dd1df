"""The schedules that a command writes, each state of each with when it was seen."""

import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from lsjsp.files.results import POINTS, SCHEDULE
from lsjsp.files.schedules import read_schedule
from lsjsp.model import limits
from lsjsp.model.checker import check
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.result import Progress
from lsjsp.solvers.core.running.trace import Trace

_KEPT_BYTES, _KEPT_VERSIONS = 20_000_000, 200  # of one file


class Outputs:
    """They are read only once the clock has stopped. For a `front`, those in its folder count too."""

    def __init__(self, folder: Path, front: bool) -> None:
        self._folder, self._front, self._told = folder, front, 0.0
        self._stamps: dict[Path, tuple[int, int, int]] = {}
        self._seen: dict[Path, list[tuple[float, bytes]]] = defaultdict(list)

    def look(self, trace: Trace) -> None:
        for file in (self._folder / SCHEDULE, *((self._folder / POINTS).glob("*.csv") if self._front else ())):
            with suppress(OSError):
                self._look_at(file, trace)
        if trace.seconds > self._told + 0.1:
            self._told = trace.seconds
            trace(Progress(0.0, 0))

    def replay(self, problem: Problem, trace: Trace, copy: Path) -> str:
        """Give the valid ones to `trace`; others were caught half written. Returns what is wrong with a last one."""
        faults = {}
        for seconds, file, content in sorted((at, f, content) for f, own in self._seen.items() for at, content in own):
            copy.write_bytes(content)
            try:
                schedule = read_schedule(copy, decimal="point")
                faults[file] = "".join(map(str, check(problem, schedule)[:1]))
            except InputError as error:
                faults[file] = str(error).replace(str(copy), "the file")
            if not faults[file]:
                trace.add(Progress(seconds, 0, schedule=schedule))
        return next((f"{file.relative_to(self._folder)}: {fault}" for file, fault in faults.items() if fault), "")

    def _look_at(self, file: Path, trace: Trace) -> None:
        state, seen = file.stat(), self._seen[file]
        stamp = (state.st_mtime_ns, state.st_size, state.st_ino)
        # A file's time is coarse, so a recent one may have changed under the same stamp.
        changed = stamp != self._stamps.get(file) or time.time() - state.st_mtime < 0.05
        if changed and state.st_size <= limits.FILE_BYTES:
            self._stamps[file], content = stamp, file.read_bytes()
            if content and (not seen or content != seen[-1][1]):
                if len(seen) > min(_KEPT_VERSIONS, 8 + _KEPT_BYTES // len(content)):
                    del seen[1:-3:2]
                seen.append((trace.seconds, content))
