"""The keys that draw longest waits, outside steps, people's hours and deadlines for a generated shop."""

import re
from dataclasses import replace

import pytest
from helpers import EXAMPLES, VARIANTS, shop_seeds

from lsjsp import InputError, Problem, Schedule, builtin_instance, check, random_instance, with_added_rules
from lsjsp.instances.added_rules import firm_plan
from lsjsp.instances.dice import Dice
from lsjsp.instances.generator import with_alternatives, with_equipment
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.overrides import expand
from lsjsp.lab.config.planner import Planner
from lsjsp.model.shop.instance import Changeovers

FACTORY = "instance=factory instance.setters=3 instance.people_shifts=1 instance.outside_share=0.33"


def shop_of(keys):
    return Planner(Composer()).spec(expand(keys.split())[0]).problem.instance


def waits(jobs):
    return [step.max_wait for job in jobs for step in job.operations]


def with_real_setups(problem, reserved):
    """Each task begins when it was reserved, and takes the setup that its variant and its place call for."""
    shop, tasks = problem.instance, []
    numbers = {job.name: number for number, job in enumerate(shop.jobs)}
    for machine, sequence in reserved.by_machine().items():
        table, changes, before = shop.changeovers.get(machine), shop.reconfigurations.get(machine), None
        for task in sequence:
            step = shop.jobs[numbers[task.job]].operations[task.step - 1]
            setup = next(option.setup for option in step.options if option.machine == machine)
            if problem.seqdep and table:
                setup = (table.matrix[numbers[before.job]] if before else table.initial)[numbers[task.job]]
            if changes:
                setup += changes.time(before and before.configuration, task.configuration)
            saved = task.start - task.setup_start - setup
            tasks.append(task._replace(start=task.start - saved, end=task.end - saved))
            before = task
    return Schedule(tasks)


def assert_deadlines_can_be_kept(shop, count, seed):
    jobs = with_added_rules(shop, seed, deadlines=count).jobs
    firm = [number for number, job in enumerate(jobs) if job.deadline is not None]
    assert len(firm) == count
    tables = {
        machine: Changeovers([table.initial[j] for j in firm], [[table.matrix[i][j] for j in firm] for i in firm])
        for machine, table in shop.changeovers.items()
    }
    firm_orders = replace(shop, jobs=[jobs[number] for number in firm], changeovers=tables)
    reserved = firm_plan(shop, count, seed)
    for variant in VARIANTS:
        problem = Problem(firm_orders, variant)
        assert check(problem, with_real_setups(problem, reserved)) == []


def test_the_factory_with_day_setters_a_supplier_and_deadlines():
    shop = shop_of(f"{FACTORY} instance.deadlines=5")
    sent = [step for job in shop.jobs for step in job.operations if step.options[0].machine in shop.outside]
    assert len(sent) == 20 and not any(step.uses for step in sent)
    assert [hours.working_time(0, 7 * 1440) for hours in shop.resources["Setter"]] == [5 * 480] * 3
    assert sum(job.deadline is not None for job in shop.jobs) == 5
    assert_deadlines_can_be_kept(shop_of(FACTORY), 5, 0)


def test_drawn_deadlines_can_be_kept_in_every_variant():
    for seed in shop_seeds(24):
        keys = {"options": 1 + seed % 3, "transfer": seed, "dated": seed % 2 == 0, "assemblies": 1}
        shop = random_instance(7, 4, seed, configurations=1 + seed % 4 // 3, cycles=2, **keys)
        shop = shop.override(setters=1 + seed % 2, operators=2 if seed % 3 == 0 else None)
        shop = with_added_rules(shop, seed, outside_share=0.5, people_shifts=seed % 4 or None)
        assert_deadlines_can_be_kept(shop, 3, seed)


def test_every_lot_of_an_order_takes_the_lead_time():
    shop = shop_of("instance=random instance.demand=80 instance.outside_share=1 instance.lead_times=700")
    sent = [step for job in shop.jobs for step in job.operations if step.machine in shop.outside]
    assert [(step.processing(1), step.processing(80)) for step in sent] == [(700, 700)] * 4


def test_keys_that_add_nothing_leave_the_shop_as_it_is():
    shop = builtin_instance("workshop")
    assert with_added_rules(shop, outside_share=0, deadlines=0) == shop_of("instance=workshop") == shop


def test_any_shop_becomes_a_no_wait_one():
    for keys in ("instance=taillard instance.number=1", f"instance.path={EXAMPLES}/shop.csv", "instance=workshop"):
        assert set(waits(shop_of(f"{keys} instance.max_wait=0").jobs)) == {0}


def test_a_share_of_the_steps_keep_their_longest_wait():
    found = waits(shop_of("instance=factory instance.max_wait=60 instance.wait_share=0.25").jobs)
    assert set(found) == {60, None} and found.count(60) / len(found) == pytest.approx(0.25, abs=0.07)


def test_rebuilt_steps_keep_their_longest_wait():
    shop, dice = random_instance().override(max_wait=7), Dice(0)
    assert set(waits(with_alternatives(shop, 3, 5, dice))) == {7}
    assert set(waits(with_equipment(shop, 2, 2, dice).jobs)) == {7}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("instance.people_shifts=1", "give instance.setters"),
        ("instance.setters=1 instance.people_shifts=4", "instance.people_shifts"),
        ("instance.outside_share=33", "between 0 and 1"),
        ("instance.lead_times=5", "give instance.outside_share"),
        ("instance.wait_share=0.5", "instance.max_wait; give that too"),
        ("instance.max_wait=-1", "negative"),
        ("instance.deadlines=5", "instance.deadlines"),
        ("instance.deadlines=1 instance.demand=5000", "raise instance.max_lots"),
    ],
)
def test_bad_keys_get_a_short_error(keys, words):
    with pytest.raises(InputError, match=re.escape(words)):
        shop_of(f"instance=random {keys}")
