"""The checker, the measures and the files of longest waits, deadlines, people's hours and outside work."""

import json
import random
import re
from dataclasses import replace

import pytest
import yaml
from helpers import EXAMPLES, listed_problems, shop_seeds
from mixed_shops import _calendar, window_numbers

import lsjsp
from lsjsp import (
    Alternatives,
    Calendar,
    Changeovers,
    InputError,
    Instance,
    Job,
    MachineState,
    Operation,
    Problem,
    Schedule,
    Task,
    UnderWay,
    check,
)

FLOWS = EXAMPLES / "flows"
OPTIMA = {name: (case, best) for name, case, best in listed_problems(FLOWS / "optima.csv")}
RULES = {
    "no_wait": "max_wait",
    "max_wait": "max_wait",
    "max_wait_shifts": "max_wait",
    "deadline": "deadline",
    "setter_hours": "hours",
    "operator_hours": "hours",
}
NAMES = [*RULES, "max_tardiness", "tardy_jobs", "earliness", "outside", "outside_days"]
MORNINGS = Calendar([(0, 10)], 20)
EVENINGS = Calendar([(10, 20)], 20)


def optimum(name):
    return lsjsp.read_schedule(FLOWS / f"{name}.csv")


def shop(*jobs, **fields):
    return Instance("shop", ["M", "N"], jobs, **fields)


def task(job, step, machine, *times, lot=1):
    return Task(job, lot, step, machine, 1, *times)


def broken(instance, *tasks, **rules):
    return {violation.rule for violation in check(Problem(instance, **rules), Schedule(tasks))}


def open_ticks(calendar):
    return {tick for tick, window in enumerate(window_numbers(calendar)) if window is not None}


@pytest.mark.parametrize("name", NAMES)
def test_the_schedules_that_were_proven_elsewhere_pass_with_their_values(name):
    case, best = OPTIMA[name]
    assert check(case, optimum(name)) == [] and case.value(optimum(name)) == best


@pytest.mark.parametrize(("name", "rule"), RULES.items())
def test_one_late_task_breaks_each_rule(name, rule):
    tasks, found = list(optimum(name)), set()
    for i, late in enumerate(tasks):
        for by in (1, 30, 300):
            moved = late._replace(setup_start=late.setup_start + by, start=late.start + by, end=late.end + by)
            found |= {
                violation.rule for violation in check(OPTIMA[name][0], Schedule([*tasks[:i], moved, *tasks[i + 1 :]]))
            }
    assert rule in found


def test_a_wait_begins_after_the_transfer_and_ends_with_the_setup_or_the_detached_processing():
    instance = shop(Job("J", 1, 1, [Operation("M", 2, 0, 3, max_wait=4), Operation("N", 1, 2, max_wait=0)]))

    def rules(begin, **keys):
        return broken(instance, task("J", 1, "M", 0, 0, 2), task("J", 2, "N", begin, begin + 2, begin + 3), **keys)

    assert [rules(9), rules(10)] == [rules(7, detached=True), rules(8, detached=True)] == [set(), {"max_wait"}]


@pytest.mark.parametrize(
    ("calendars", "first", "second"),
    [({"N": MORNINGS}, (8, 8, 10), (10, 10, 21)), ({"M": MORNINGS}, (8, 8, 20), (20, 20, 21))],
)
def test_times_that_are_written_into_a_break_do_not_shorten_a_wait(calendars, first, second):
    def rules(longest):
        job = Job("J", 1, 1, [Operation("M", 2, max_wait=longest), Operation("N", 1)])
        return broken(shop(job, calendars=calendars), task("J", 1, "M", *first), task("J", 2, "N", *second))

    assert [rules(10), rules(9)] == [set(), {"max_wait"}]


def test_units_under_way_wait_from_their_arrival():
    route = [Operation("M", 1, max_wait=2), Operation("N", 1)]
    instance = shop(Job("J", 2, 2, route, under_way=[UnderWay(2, 1, 5), UnderWay(2, 1, 20)]))

    def rules(*begins):
        return broken(instance, *(task("J", 2, "N", at, at, at + 1, lot=lot) for lot, at in enumerate(begins, 1)))

    assert [rules(7, 22), rules(8, 22), rules(7, 23)] == [set(), {"max_wait"}, {"max_wait"}]


def test_a_missed_deadline_names_the_order_and_the_delay():
    problem = Problem(shop(Job("J", 1, 1, [Operation("M", 2)], deadline=10)))
    assert check(problem, Schedule([task("J", 1, "M", 8, 8, 10)])) == []
    (violation,) = check(problem, Schedule([task("J", 1, "M", 11, 11, 13)]))
    assert (violation.rule, violation.job) == ("deadline", "J") and "3 after its deadline of 10" in violation.detail


def test_one_person_hands_over_to_another_and_a_paused_hold_needs_nobody_there():
    job = Job("J", 1, 1, [Operation("M", 4, uses={"Operator": "all"})])
    across, paused = task("J", 1, "M", 8, 8, 12), task("J", 1, "M", 8, 8, 22)
    assert broken(shop(job, resources={"Operator": [MORNINGS, EVENINGS]}), across) == set()
    assert broken(shop(job, resources={"Operator": [MORNINGS, MORNINGS]}), across) == {"hours"}
    assert broken(shop(job, resources={"Operator": [MORNINGS]}, calendars={"M": MORNINGS}), paused) == set()


def test_the_rule_of_hours_agrees_with_counting_people_at_every_tick():
    verdicts = []
    for seed in shop_seeds(400):
        rng = random.Random(seed)
        people = [rng.choice([None, _calendar(rng), _calendar(rng)]) for _ in range(rng.randint(1, 3))]
        machines = [f"M{number}" for number in range(rng.randint(1, 4))]
        drawn = {machine: _calendar(rng) for machine in machines if rng.random() < 0.6}
        calendars = {machine: calendar for machine, calendar in drawn.items() if len(open_ticks(calendar)) > 25}
        jobs, tasks, holds = [], [], []
        for machine in machines:
            working = sorted(open_ticks(calendars[machine])) if machine in calendars else range(30)
            setup, hold = rng.randint(1, 4), rng.choice(["setup", "all"])
            ticks = working[rng.randint(0, 12) :][: setup + rng.randint(1, 5)]
            jobs.append(Job(machine, 1, 1, [Operation(machine, len(ticks) - setup, setup, uses={"Person": hold})]))
            tasks.append(task(machine, 1, machine, ticks[0], ticks[setup], ticks[-1] + 1))
            holds.append(ticks if hold == "all" else ticks[:setup])
        on_duty = [open_ticks(person) if person else range(300) for person in people]
        is_valid = all(
            sum(tick in held for held in holds) <= sum(tick in hours for hours in on_duty)
            and sum(held[0] <= tick <= held[-1] for held in holds) <= len(people)
            for tick in range(max(held[-1] for held in holds) + 1)
        )
        found = broken(Instance("shop", machines, jobs, calendars=calendars, resources={"Person": people}), *tasks)
        assert found <= {"hours", "resource"} and (not found) == is_valid, seed
        verdicts.append(frozenset(found))
    assert min(verdicts.count(frozenset(rules)) for rules in ([], ["hours"], ["resource"])) >= 20


def test_open_spans_agree_with_counting_ticks():
    for seed in shop_seeds(200):
        rng = random.Random(seed)
        calendar = _calendar(rng)
        ticks = open_ticks(calendar)
        for _ in range(20):
            begin = rng.randrange(200)
            end = begin + rng.choice([0, 1, 7, 90])
            inside = sorted(tick for tick in ticks if begin <= tick < end)
            opens = [tick for tick in inside if tick - 1 not in inside]
            closes = [tick + 1 for tick in inside if tick + 1 not in inside]
            assert calendar.open_spans(begin, end) == list(zip(opens, closes, strict=True)), seed


def test_an_outside_machine_takes_many_lots_at_once_and_pauses_in_every_variant():
    job = Job("J", 2, 2, [Operation("N", 11, 1, units_per_cycle=2)])
    inside = shop(job, shift_length=5, calendars={"N": MORNINGS})
    outside = replace(inside, outside=["N"])
    tasks = [task("J", 1, "N", 0, 1, 22), task("J", 1, "N", 2, 3, 24, lot=2)]
    assert broken(inside, *tasks) and broken(outside, *tasks) == set()
    assert broken(outside, *tasks, variant="shifts", setups="new_step", intermingling=False) == set()
    assert broken(outside, tasks[0], task("J", 1, "N", 3, 3, 24, lot=2), setups="new_step") == {"setup"}
    assert broken(outside, tasks[0], task("J", 1, "N", 2, 3, 14, lot=2), variant="shifts") == {"processing"}
    assert broken(replace(outside, machine_states={"N": MachineState(1)}), *tasks) == {"free"}


def test_the_measures_of_due_dates():
    dates = {"A": (1, 2), "B": (1, 0.5), "C": (6, 7), "D": (12, 3), "E": (None, 9)}
    jobs = [Job(name, 1, 1, [Operation("M", 2)], due=due, weight=weight) for name, (due, weight) in dates.items()]
    schedule = Schedule(task(name, 1, "M", 2 * i, 2 * i, 2 * i + 2) for i, name in enumerate(dates))
    measures = Problem(shop(*jobs)).measures(schedule)
    assert (measures.max_tardiness, measures.tardy_jobs, measures.earliness) == (3, 2.5, 3 * 4)


def test_an_end_that_is_written_into_a_break_does_not_lessen_earliness():
    problem = Problem(shop(Job("J", 1, 1, [Operation("M", 2)], due=18), calendars={"M": MORNINGS}))
    assert [problem.measures(Schedule([task("J", 1, "M", 8, 8, end)])).earliness for end in (10, 18)] == [8, 8]


@pytest.mark.parametrize("name", NAMES)
def test_json_and_yaml_keep_the_rules(name, tmp_path):
    instance = OPTIMA[name][0].instance
    lsjsp.write_instance(instance, tmp_path / "copy.json")
    (tmp_path / "copy.yaml").write_text(yaml.safe_dump(json.loads((tmp_path / "copy.json").read_text())))
    assert lsjsp.read_instance(tmp_path / "copy.json") == lsjsp.read_instance(tmp_path / "copy.yaml") == instance


def test_a_file_keeps_a_wait_of_0_after_alternatives_and_a_person_who_is_always_there(tmp_path):
    step = Alternatives([Operation("M", 1), Operation("N", 2)], max_wait=0)
    hours = Calendar([(0, 10)], 20, closed=[(40, None)], extra=[(12, 14.5)])
    instance = shop(Job("J", 2, 2, [step, Operation("N", 1)], deadline=7.5), resources={"Setter": [None, hours]})
    lsjsp.write_instance(instance, tmp_path / "copy.json")
    assert lsjsp.read_instance(tmp_path / "copy.json") == instance


@pytest.mark.parametrize(
    ("step", "job", "more", "words"),
    [
        ("machine: M, unit_time: 1, max_wait: -1", "", "", "job 'J': step 1: max_wait"),
        ("options: [{machine: M, unit_time: 1, max_wait: 2}]", "", "", "give max_wait to the step as a whole"),
        ("machine: M, unit_time: 1", "deadline: soon,", "", "job 'J': deadline"),
        ("machine: M, unit_time: 1", "", "outside: M", "outside must be a list"),
        ("machine: M, unit_time: 1", "", "outside: [X]", "outside: unknown machine 'X'"),
        ("machine: M, unit_time: 1", "", "resources: {Setter: []}", "has no units"),
        ("machine: M, unit_time: 1", "", "resources: {Setter: [days]}", "expected a mapping with windows"),
        ("machine: M, unit_time: 1", "", "resources: {Setter: [{windows: [[5, 2]]}]}", "must end after it begins"),
    ],
)
def test_a_bad_file_names_its_fault(step, job, more, words, tmp_path):
    text = f"jobs: [{{name: J, demand: 1, max_lots: 1, {job} operations: [{{{step}}}]}}]\n{more}"
    (tmp_path / "shop.yaml").write_text(text)
    with pytest.raises(InputError, match=re.escape(words)):
        lsjsp.read_instance(tmp_path / "shop.yaml")


def test_rules_that_do_not_go_together_are_refused():
    job = Job("J", 2, 2, [Operation("M", 1, max_wait=0), Operation("N", 1)])
    with pytest.raises(InputError, match="needs lots that keep their size"):
        Problem(shop(job), lots="variable")
    with pytest.raises(InputError, match="remove its changeovers"):
        shop(job, outside=["N"], changeovers={"N": Changeovers([1], [[0]])})
    for measure in ("max_tardiness", "tardy_jobs", "earliness"):
        with pytest.raises(InputError, match=f"{measure} needs due dates"):
            Problem(shop(job), objective=measure)
