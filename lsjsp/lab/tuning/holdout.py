"""The winner against the defaults, on problems and seeds that the study never saw."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from lsjsp.lab.report.statistics import half_width
from lsjsp.lab.running import interrupts
from lsjsp.lab.running.processes import Process, working_for
from lsjsp.lab.running.runner import SolverRunner
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tuning.scoring import NO_SCHEDULE, scores
from lsjsp.lab.tuning.terms import Plan

_FIRST_SEED = 1_000_000  # training seeds count from 0


def held_out_scores(
    plan: Plan, params: Mapping[str, Any], number: int, reference: GapBasis, driver: Process
) -> list[float]:
    """In a worker: one setting on one test problem."""
    seeds = range(_FIRST_SEED + plan.config.seeds, _FIRST_SEED + plan.config.seeds + plan.config.test_seeds)
    with working_for(driver), closing(SolverRunner(plan.solver_with(params))) as solver:
        return scores(plan, solver, plan.test[number].problem, reference, seeds, interrupts.requested)


@dataclass(frozen=True)
class Holdout:
    """Scores by problem and seed, and each problem's instance. Means cover the pairs in which both found a schedule."""

    default: list[list[float]]
    tuned: list[list[float]]
    shops: list[str]

    @property
    def pairs(self) -> list[list[tuple[float, float]]]:
        both = zip(self.default, self.tuned, strict=True)
        return [[pair for pair in zip(*problem, strict=True) if max(pair) < NO_SCHEDULE] for problem in both]

    @property
    def failures(self) -> tuple[int, int]:
        default, tuned = (sum(row.count(NO_SCHEDULE) for row in side) for side in (self.default, self.tuned))
        return default, tuned

    @property
    def metrics(self) -> dict[str, float]:
        """The interval is over instances, since neither the variants nor the seeds of one are independent."""
        shops: dict[str, list[tuple[float, float]]] = {}
        for shop, row in zip(self.shops, self.pairs, strict=True):
            if row:
                shops.setdefault(shop, []).append(_means(row))
        metrics = {"test_default_failures": float(self.failures[0]), "test_tuned_failures": float(self.failures[1])}
        if not shops:
            return metrics
        units = [_means(problems) for problems in shops.values()]
        gains = [default - tuned for default, tuned in units]
        metrics |= {
            "test_default": fmean(d for d, _ in units),
            "test_tuned": fmean(t for _, t in units),
            "test_gain": fmean(gains),
        }
        if (half := half_width(gains)) is not None:
            metrics |= {"test_gain_low": fmean(gains) - half, "test_gain_high": fmean(gains) + half}
        return metrics

    def sentence(self, score: str) -> str:
        m, (default_failures, tuned_failures) = self.metrics, self.failures
        counts = len(set(self.shops)), len(self.default), len(self.default[0])
        where = "On {} held-out instance(s), in {} problem(s) × {} new seeds".format(*counts)
        failures = f" Runs without a schedule: {default_failures} by the defaults, {tuned_failures} by the winner."
        if "test_gain" not in m:
            return f"{where}, no pair of runs can be compared.{failures}"
        low, high = m.get("test_gain_low"), m.get("test_gain_high")
        interval = "one instance gives no interval" if low is None else f"95 % interval {low:.2f} to {high:.2f}"
        if tuned_failures > default_failures or (high is not None and high < 0):
            verdict = "The winner is worse than the defaults."
        elif low is not None and low > 0:
            verdict = (
                f"Tuning helped: it cut the mean {score} by {100 * m['test_gain'] / (m['test_default'] or 1):.0f} %."
            )
        else:
            verdict = "There is no significant gain."
        return (
            f"{where}, the mean {score} is {m['test_default']:.2f} % with the defaults and {m['test_tuned']:.2f} % "
            f"with the winner: a gain of {m['test_gain']:.2f} points ({interval}). {verdict}"
            + failures
            * bool(default_failures or tuned_failures)
        )


def _means(pairs: list[tuple[float, float]]) -> tuple[float, float]:
    return fmean(default for default, _ in pairs), fmean(tuned for _, tuned in pairs)
