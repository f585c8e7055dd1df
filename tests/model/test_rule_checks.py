"""The checker rejects one corruption for each rule beyond the thesis's, and measures as the rules say."""

import random
from dataclasses import replace

import pytest
from helpers import SHOPS, listed_problems
from mixed_shops import _calendar, window_numbers

import lsjsp
from lsjsp import Calendar, Instance, Job, Operation, Power, Problem, Schedule, Task, check
from lsjsp.model.ticks.windows import to_windows

CASES = {name: case for name, case, _ in listed_problems(SHOPS / "optima.csv")}


def broken(case, name):
    return {violation.rule for violation in check(case, lsjsp.read_schedule(SHOPS / f"{name}.csv"))}


def with_jobs(case, **changes):
    return replace(case, instance=replace(case.instance, jobs=[replace(job, **changes) for job in case.instance.jobs]))


def with_calendars(case, **changes):
    calendars = {machine: replace(calendar, **changes) for machine, calendar in case.instance.calendars.items()}
    return replace(case, instance=replace(case.instance, calendars=calendars))


def with_steps(case, change):
    jobs = [replace(job, operations=[change(step) for step in job.operations]) for job in case.instance.jobs]
    return replace(case, instance=replace(case.instance, jobs=jobs))


@pytest.mark.parametrize(
    ("name", "corrupt", "rule"),
    [
        ("sizes", lambda case: with_jobs(case, min_lot_size=6), "min_lot_size"),
        ("sizes", lambda case: with_jobs(case, max_lot_size=7), "max_lot_size"),
        ("sizes", lambda case: with_jobs(case, lot_multiple=7), "lot_multiple"),
        ("options", lambda case: replace(case, lots="equal"), "equal_lots"),
        ("options", lambda case: with_steps(case, lambda step: replace(step, transfer=step.transfer + 1)), "transfer"),
        ("new_job", lambda case: replace(case, detached=False), "precedence"),
        ("new_step", lambda case: replace(case, setups="every_lot"), "setup"),
        ("options", lambda case: replace(case, setups="new_step"), "setup"),
        ("release", lambda case: with_jobs(case, release=60), "release"),
        ("windows", lambda case: with_calendars(case, closed=[(0, 1000)]), "window"),
        ("pauses", lambda case: replace(case, instance=replace(case.instance, calendars={})), "processing"),
    ],
)
def test_a_schedule_breaks_a_rule_that_it_was_not_made_for(name, corrupt, rule):
    assert broken(CASES[name], name) == set() and rule in broken(corrupt(CASES[name]), name)


def lots_in_a_row(*tasks, calendar=None, **rules):
    """Jobs X and Y, of two units each, go twice over machine M: a setup of 1, and 2 a unit."""
    jobs = [Job(name, 2, 2, [Operation("M", 2, 1), Operation("M", 2, 1)]) for name in "XY"]
    case = Problem(Instance("row", ["M", "N"], jobs, calendars={"M": calendar} if calendar else {}), **rules)
    now, made = 0, []
    for job, lot, step, setup in tasks:
        made.append(Task(job, lot, step, "M", 1, now, now + setup, now := now + setup + 2))
    return {violation.rule for violation in check(case, Schedule(made))}


def test_setups_and_batches_follow_the_order_on_the_machine():
    def batches(first, same_step, same_job):
        return [
            (j, lot, s, same_step if lot == 2 else first if s == 1 else same_job)
            for j in "XY"
            for s in (1, 2)
            for lot in (1, 2)
        ]

    assert lots_in_a_row(*batches(1, 1, 1), intermingling=False) == set()
    assert lots_in_a_row(*sorted(batches(1, 1, 1)), intermingling=False) == {"intermingling"}
    assert (
        lots_in_a_row(*batches(1, 0, 1), setups="new_step")
        == lots_in_a_row(*batches(1, 0, 0), setups="new_job")
        == set()
    )
    assert (
        lots_in_a_row(*batches(1, 0, 0), setups="new_step")
        == lots_in_a_row(*batches(0, 0, 0), setups="new_job")
        == {"setup"}
    )
    touching = [Calendar([(0, cut), (cut, 24)]) for cut in (12, 13)]
    broken_rules = [lots_in_a_row(*batches(1, 1, 1), calendar=calendar, variant="shifts") for calendar in touching]
    assert broken_rules == [set(), {"window"}]
    assert lots_in_a_row(*batches(1, 1, 1), calendar=touching[1]) == set()


def test_a_lot_needs_one_of_its_machines_and_that_machines_times():
    case, tasks = CASES["options"], list(lsjsp.read_schedule(SHOPS / "options.csv"))
    routes = {job.name: job.operations for job in case.instance.jobs}
    i, step = next((i, s) for i, t in enumerate(tasks) if len((s := routes[t.job][t.step - 1]).options) == 2)
    for machine in set(case.instance.machines) - {tasks[i].machine}:
        rules = {
            v.rule for v in check(case, Schedule([*tasks[:i], tasks[i]._replace(machine=machine), *tasks[i + 1 :]]))
        }
        assert rules & ({"processing", "setup"} if machine in [o.machine for o in step.options] else {"route"})


def test_the_measures_of_a_schedule_that_pauses():
    job = Job("J", 4, 2, [Operation("M", 3, 2)], release=1, due=10, weight=2)
    calendars, power = {"M": Calendar([(0, 8)], 12)}, {"M": Power(5, 1), "Spare": Power(9, 2)}
    case = Problem(Instance("shop", ["M", "Spare"], [job], calendars=calendars, power=power))
    schedule = Schedule([Task("J", 1, 1, "M", 1, 1, 3, 6), Task("J", 2, 1, "M", 3, 7, 13, 26)])
    assert check(case, schedule) == []
    assert case.measures(schedule) == (26, 2 * 16, 2 * 25, 4, 2, 5 * 16 + 1 * 2 + 2 * 26, 16, 2, 0, None)


def test_both_forms_of_a_calendar_agree_with_counting_its_time_units():
    for seed in range(300):
        rng = random.Random(seed)
        calendar = _calendar(rng)
        units, windows = window_numbers(calendar), to_windows(calendar, int, join=seed % 2)
        for begin, end in (
            sorted(rng.sample(range(300), 2)) if i % 2 else (i, i + rng.randint(1, 9)) for i in range(60)
        ):
            working = end - begin - units[begin:end].count(None)
            assert (
                calendar.working_time(begin, end)
                == windows.worked_before(end) - windows.worked_before(begin)
                == working
            )
            assert calendar.holds(begin, end) == (working == end - begin and len(set(units[begin:end])) == 1)
            assert units[end - 1] is None or windows.end_of_work(begin, working) == end
