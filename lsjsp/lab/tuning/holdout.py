"""The final test: the winner against the defaults, on problems and seeds that no trial has seen."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from lsjsp.lab.report.statistics import half_width
from lsjsp.lab.report.typeset import counted
from lsjsp.lab.running.processes import Process, gathered, working_for
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tuning.plan import Plan
from lsjsp.lab.tuning.scoring import NO_SCHEDULE, Scorer
from lsjsp.lab.tuning.space import Params

_SEED_OFFSET = 1_000_000  # training seeds count from 0


class Pair(NamedTuple):
    """A pair has the scores of the defaults and the winner under the same conditions."""

    default: float
    tuned: float

    @classmethod
    def mean_of(cls, pairs: Sequence["Pair"]) -> "Pair":
        """Return the mean of each side."""
        return cls(fmean(pair.default for pair in pairs), fmean(pair.tuned for pair in pairs))


@dataclass(frozen=True)
class Holdout:
    """These are the scores by problem and seed, and each problem's instance.

    Means cover the pairs of runs in which both found a schedule. Unless `problems_are_new`, only the seeds are.
    """

    default: list[list[float]]
    tuned: list[list[float]]
    shops: list[str]
    problems_are_new: bool = True

    @property
    def independent_pairs(self) -> list[Pair]:
        """Return the means that the interval is over.

        For a claim about new shops there is one for each instance, since neither its variants nor its seeds are
        independent. For a claim about the training problems alone there is one for each seed.
        """
        by_shop = defaultdict(list)
        by_seed = defaultdict(list)
        for shop, default_scores, tuned_scores in zip(self.shops, self.default, self.tuned, strict=True):
            all_pairs = enumerate(map(Pair, default_scores, tuned_scores))
            solved = {seed: pair for seed, pair in all_pairs if max(pair) < NO_SCHEDULE}
            if solved:
                by_shop[shop].append(Pair.mean_of(list(solved.values())))
            for seed, pair in solved.items():
                by_seed[seed].append(pair)
        groups = by_shop.values() if self.problems_are_new else by_seed.values()
        return [Pair.mean_of(group) for group in groups]

    @property
    def metrics(self) -> dict[str, float]:
        """Return the figures of the test, by their names in MLflow and summary.json."""
        metrics = {
            "test_default_failures": float(_failure_count(self.default)),
            "test_tuned_failures": float(_failure_count(self.tuned)),
        }
        pairs = self.independent_pairs
        if not pairs:
            return metrics
        mean = Pair.mean_of(pairs)
        gains = [pair.default - pair.tuned for pair in pairs]
        gain = fmean(gains)
        metrics |= {"test_default": mean.default, "test_tuned": mean.tuned, "test_gain": gain}
        margin = half_width(gains)
        if margin is not None:
            metrics |= {"test_gain_low": gain - margin, "test_gain_high": gain + margin}
        return metrics

    @property
    def winner_is_worse(self) -> bool:
        """Tell whether the winner fails more often than the defaults, or scores significantly worse."""
        fails_more_often = _failure_count(self.tuned) > _failure_count(self.default)
        return fails_more_often or self.metrics.get("test_gain_high", 0) < 0

    @property
    def winner_is_better(self) -> bool:
        """Tell whether the winner scores significantly better, and fails no more often."""
        return not self.winner_is_worse and self.metrics.get("test_gain_low", 0) > 0

    def verdict(self, score_name: str) -> str:
        """Return the answer to whether tuning helped, in one sentence."""
        if self.winner_is_worse:
            return "Keep the defaults: the winner is worse than the defaults in the final test."
        if not self.winner_is_better:
            return "There is no significant gain over the defaults."
        metrics = self.metrics
        if metrics["test_tuned"] < 0 or metrics["test_default"] <= 0:  # a best known value was beaten
            return f"Tuning helped: it cut the mean {score_name} by {metrics['test_gain']:.2f} points."
        share = 100 * metrics["test_gain"] / metrics["test_default"]
        return f"Tuning helped: it cut the mean {score_name} by {share:.0f} %."

    def evidence(self, score_name: str) -> str:
        """Return the sentences with the figures behind the verdict."""
        metrics = self.metrics
        runs = f"{counted(len(self.default), 'problem')} × {counted(len(self.default[0]), 'new seed')}"
        if self.problems_are_new:
            where = f"On {counted(len(set(self.shops)), 'held-out instance')}, in {runs}"
        else:
            where = f"On the training set, in {runs}"
        if "test_gain" in metrics:
            sentences = [
                f"{where}, the mean {score_name} is {metrics['test_default']:.2f} % with the defaults and "
                f"{metrics['test_tuned']:.2f} % with the winner: a gain of {metrics['test_gain']:.2f} points "
                f"({self._interval_in_words()})."
            ]
        else:
            sentences = [f"{where}, no pair of runs can be compared."]
        default_failures = _failure_count(self.default)
        tuned_failures = _failure_count(self.tuned)
        if default_failures or tuned_failures:
            sentences.append(
                f"Runs without a schedule: {default_failures} by the defaults, {tuned_failures} by the winner."
            )
        if not self.problems_are_new:
            sentences.append("That holds for those problems alone; to hold out others, list them under test.")
        return " ".join(sentences)

    def _interval_in_words(self) -> str:
        metrics = self.metrics
        if "test_gain_low" in metrics:
            return f"95 % interval {metrics['test_gain_low']:.2f} to {metrics['test_gain_high']:.2f}"
        return f"one {'instance' if self.problems_are_new else 'seed'} gives no interval"


def run_holdout(plan: Plan, winner: Params, references: Mapping[str, GapBasis], pool: ProcessPoolExecutor) -> Holdout:
    """Run the defaults and the winner on the final problems. A winner that has the defaults is not run twice."""
    problem_count = len(plan.final_problems)
    contestants = [plan.space.defaults]
    if winner != plan.space.defaults:
        contestants.append(winner)
    driver = Process.current()
    futures = [
        pool.submit(_scores_with_new_seeds, plan, params, index, references, driver)
        for params in contestants
        for index in range(problem_count)
    ]
    scores = gathered(futures)
    return Holdout(
        default=scores[:problem_count],
        tuned=scores[-problem_count:],
        shops=[spec.shop for spec in plan.final_problems],
        problems_are_new=bool(plan.test),
    )


def _scores_with_new_seeds(
    plan: Plan, params: Params, index: int, references: Mapping[str, GapBasis], driver: Process
) -> list[float]:
    """Return the scores of one choice of settings on one of the final problems. This runs in a worker."""
    problem = plan.final_problems[index].problem
    first_seed = _SEED_OFFSET + plan.config.seeds
    seeds = range(first_seed, first_seed + plan.config.test_seeds)
    with working_for(driver), closing(Scorer(plan, params, references)) as scorer:
        return [scorer.score(problem, seed) for seed in seeds]


def _failure_count(scores: list[list[float]]) -> int:
    return sum(by_seed.count(NO_SCHEDULE) for by_seed in scores)
