"""The driver of `ga`: it runs a list of phases, each round by round, and notes what each took and gained."""

from collections.abc import Callable, Generator
from contextlib import closing, suppress
from typing import NamedTuple

from lsjsp.model.result import PHASE
from lsjsp.solvers.core.running.front_run import FrontRun
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.protocol import BudgetSpent


class Phase(NamedTuple):
    """A named part of a run. Its `round` is called for as long as it returns True."""

    name: str
    round: Callable[[], object]


Phases = Generator[Phase, None, None]
"""A list of phases is made as the run goes, since what comes next may depend on what has been found."""


def run_phases(run: Run, phases: Phases) -> dict[str, float]:
    """Run the phases, and return as metrics each one's seconds, and its gain in percent or in points of a front."""
    metrics: dict[str, float] = {}
    with closing(phases):
        for phase in phases:
            seconds_before, best_before, points_before = run.seconds, run.valid, _points(run)
            with suppress(BudgetSpent):
                while phase.round() is True:
                    pass
            prefix = PHASE + phase.name
            metrics[f"{prefix}/seconds"] = run.seconds - seconds_before
            if isinstance(run, FrontRun):
                metrics[f"{prefix}/new_points"] = len(_points(run) - points_before)
            elif best_before and run.valid:
                gain = best_before.value - run.valid.value
                metrics[f"{prefix}/gain_percent"] = 100 * gain / max(1, abs(best_before.value))
    return metrics


def _points(run: Run) -> set[object]:
    return set(run.archive.members) if isinstance(run, FrontRun) else set()
