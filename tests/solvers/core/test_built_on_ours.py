"""A solver from outside that calls ours, or logs metrics of its own, in the caller's process."""

import time
from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import pytest
from helpers import problem

import lsjsp
from lsjsp import Budget, InvalidResultError, Monitor, Objective, Result, solve


def outside(function):
    return SimpleNamespace(solve=function)


def area(result):
    """Under the best value, by evaluations."""
    points = [(point.evaluations, point.best) for point in result.trace if point.best]
    return sum((later - now) * best for (now, best), (later, _) in pairwise(points))


@pytest.mark.parametrize(("name", "evaluations"), [("ga", 600_000), ("genetic", 20_000), ("ga_thesis", 20_000)])
def test_a_wrapper_gets_the_curve_of_what_it_wraps(name, evaluations):
    case, budget = problem("medium", "shifts_seqdep" if name == "ga" else "seqdep"), Budget(evaluations=evaluations)
    direct = solve(case, name, budget, 3)
    wrapped = solve(case, outside(lambda case, *rest: solve(case, name, *rest)), budget, 3)
    assert (wrapped.schedule, wrapped.evaluations) == (direct.schedule, direct.evaluations)
    assert wrapped.metrics.keys() == direct.metrics.keys()
    assert all(wrapped.metrics[name] == value for name, value in direct.metrics.items() if "seconds" not in name)
    assert area(wrapped) == pytest.approx(area(direct), rel=0.002)
    assert len({point.best for point in wrapped.trace}) > 4


def test_runs_within_a_run_add_up_and_share_its_budget():
    def twice(case, budget, seed, progress):
        first = solve(case, "ga_thesis", Budget(evaluations=700), seed, lambda point: progress(point))
        return solve(case, "ga", budget, seed, progress, initial=first.schedule)

    result = solve(problem("medium", "shifts"), outside(twice), Budget(evaluations=5000))
    counts = [point.evaluations for point in result.trace]
    assert counts == sorted(counts) and 4900 < result.evaluations <= 5000

    def late(case, budget, seed, progress):
        time.sleep(budget.seconds)
        return solve(case, "ga_thesis", budget, seed, progress)

    assert solve(problem(), outside(late), Budget(seconds=0.3)).evaluations == 150


def test_a_run_on_another_problem_shows_no_schedule():
    def relaxing(case, budget, seed, progress):
        solve(replace(case, variant="basic"), "ga", Budget(evaluations=5000), seed, shown := [].append)
        solve(replace(case, variant="basic"), "ga", Budget(evaluations=5000), seed, progress)
        assert not any(point.schedule for point in shown.__self__)
        return solve(case, "dispatch")

    result = solve(problem("small", "shifts"), outside(relaxing))
    assert {point.best for point in result.trace} == {None, result.makespan} and result.evaluations > 4900


def test_a_wrapped_front_has_a_history():
    case, budget = replace(problem("medium"), objective=Objective(measures=["makespan", "lots"])), Budget(None, 3000)
    wrapped = solve(case, outside(lambda case, *rest: solve(case, "nsga2", *rest)), budget)
    assert wrapped.trace[-1].front == solve(case, "nsga2", budget).trace[-1].front
    assert wrapped.trace[0].evaluations == 48 and len(wrapped.trace) > 5


def test_metrics_get_a_curve_and_a_last_value():
    def logging(case, budget, seed, progress):
        monitor, schedule = Monitor(case, budget, progress), solve(case, "dispatch").schedule
        while not monitor.done:
            monitor.offer(schedule)
            monitor.log(heat=1000 - monitor.evaluations, unknown=float("nan"))
            monitor.log(**{"moves/accepted": monitor.evaluations // 2})
        return Result(schedule, metrics={"restarts": 2})

    result = solve(problem(), outside(logging), Budget(evaluations=1000))
    assert result.metrics == {"heat": 0, "moves/accepted": 500, "restarts": 2} and result.evaluations == 1000
    samples = [point for point in result.trace if point.metrics]
    assert 50 < len(samples) < 400 and all(point.metrics["heat"] == 1000 - point.evaluations for point in samples)


@pytest.mark.parametrize(
    "metrics", [{"=1+1": 1}, {"a/../b": 1}, {"a": "high"}, [1], dict.fromkeys(map(str, range(999)))]
)
def test_metrics_that_no_store_takes_are_refused(metrics):
    with pytest.raises(InvalidResultError, match="metric"):
        solve(problem(), outside(lambda *_: lsjsp.Result(metrics=metrics)))
