"""The bounds and the proofs of infeasibility under waits, deadlines, hours, outside work and date measures."""

import numpy as np
import pytest
from helpers import DEPTH
from timed_shops import TIMED_PAIRS, timed_problem

from lsjsp import Budget, Calendar, Instance, Job, Operation, Problem, UnderWay, make_solver, solve
from lsjsp.solvers.bounds.tightening import tighten
from lsjsp.solvers.construction.dispatch import dispatch
from lsjsp.solvers.core.running.run import Run

DAYS = Calendar([(0, 8)], 24)


def problem_of(*jobs, objective="makespan", **tables):
    return Problem(Instance("shop", ["A", "B"], jobs, **tables), objective=objective)


def job_on_a(name, length, **settings):
    return Job(name, 1, 1, [Operation("A", length)], **settings)


def job_with_person(name, demand, setup, hold):
    return Job(name, demand, 1, [Operation("A", 1, setup, uses={"Kim": hold})])


@pytest.mark.slow
def test_no_bound_that_takes_time_lies_above_the_optimum():
    raised = 0
    for seed in range(DEPTH):
        for pair in TIMED_PAIRS:
            case = timed_problem(pair, seed, scale=2 if "outside" in pair else 1)
            best = solve(case, make_solver("cpsat", start="none"), Budget(evaluations=20_000))
            if not best.schedule or not best.schedule.tasks:
                continue
            run = Run(case, Budget(), lambda _: None)
            dispatch(run, np.random.default_rng(0))
            tighten(run, 1.0)
            bound = run.ticks.to_value(run.bound)
            assert bound <= best.objective, (pair, seed)
            raised += bound > case.lower_bound
    assert raised


def test_lots_do_not_queue_outside():
    jobs = [Job(name, 4, 2, [Operation("A", 5)]) for name in "JK"]
    assert problem_of(*jobs, outside=["A"]).lower_bound == 10
    assert problem_of(*jobs).lower_bound == 40


@pytest.mark.parametrize(("objective", "optimum"), [("max_tardiness", 8), ("tardy_jobs", 2)])
def test_jobs_that_are_on_time_alone_are_late_in_a_queue(objective, optimum):
    jobs = [job_on_a(name, 5, due=7) for name in "JKL"]
    assert problem_of(*jobs, objective=objective).lower_bound == optimum


def test_only_a_deadline_makes_a_job_early():
    jobs = job_on_a("J", 1, due=20), job_on_a("K", 1, due=20, deadline=15, weight=2)
    assert problem_of(*jobs, objective="earliness").lower_bound == 10


def test_work_that_needs_a_person_takes_their_days():
    jobs = [job_with_person(name, 4, 0, "all") for name in "JKL"]
    assert problem_of(*jobs, resources={"Kim": [DAYS]}).lower_bound == 28


def test_deadlines_that_no_job_keeps_even_alone():
    finished = job_on_a("Done", 1, deadline=3, under_way=[UnderWay(2, 1, 10)])
    reason = problem_of(job_on_a("J", 5, deadline=3), job_on_a("K", 5, deadline=5), finished).why_infeasible
    assert "job Done misses its deadline by at least 7, job J by at least 2;" in reason
    assert "job Done" in problem_of(finished).why_infeasible


@pytest.mark.parametrize(
    ("job", "hours", "words"),
    [
        (job_with_person("J", 1, 9, "setup"), DAYS, "takes 9 or more, and does not fit into the hours of Kim"),
        (job_with_person("J", 1, 8, "all"), DAYS, "not even one unit of job J fits the hours of Kim"),
        (job_with_person("J", 9, 0, "all"), DAYS, "hours of Kim (at most 8 at a stretch): it needs 2 lots"),
        (Job("J", 9, 9, [Operation("A", 1, uses={"Kim": "all"})]), Calendar([(0, 8)]), "hours of Kim end too soon"),
    ],
)
def test_work_that_fits_nobodys_hours(job, hours, words):
    assert words in problem_of(job, resources={"Kim": [hours]}).why_infeasible
    assert problem_of(job, resources={"Kim": [hours, Calendar([(8, 24)], 24)]}).why_infeasible is None
