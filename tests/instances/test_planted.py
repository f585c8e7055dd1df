"""Planted shops: their optima are true, the library never changes, and no solver is handed the schedule."""

import csv
import pickle
import random
from itertools import pairwise, product
from pathlib import Path
from statistics import fmean

import pytest
from helpers import VARIANTS, shop_seeds

from lsjsp import Budget, Problem, check, solve
from lsjsp.instances.planted.factory import planted_factory
from lsjsp.instances.planted.library import planted_shop
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.planner import Planner
from lsjsp.lab.tracking.packaged import DATA
from lsjsp.lab.tracking.references import References
from lsjsp.lab.tuning.plan import load_plan


@pytest.mark.parametrize(("first", "operations"), [(1, 100), (13, 400), pytest.param(25, 2000, marks=pytest.mark.slow)])
def test_the_library_has_its_shipped_fingerprints_and_optima(first, operations):
    with (DATA / "planted.csv").open() as file:
        shipped = {(int(row["number"]), row["variant"]): row for row in csv.DictReader(file)}
    assert len({row["fingerprint"] for row in shipped.values()}) == len(shipped) == 36 * 4
    for number, variant in product(range(first, first + 12), VARIANTS):
        planted, row = planted_shop(variant, number), shipped[number, variant]
        case = Problem(planted.instance, variant)
        assert check(case, planted.schedule) == []
        assert planted.schedule.makespan == case.lower_bound == int(row["optimum"])
        assert case.fingerprint == row["fingerprint"]
        assert len(planted.schedule.tasks) == pytest.approx(operations, rel=0.1)


def least_load(shop, machine, seqdep):
    """Return a machine's processing, and one cheapest setup for each of its jobs."""
    load = 0
    for number, job in enumerate(shop.jobs):
        for step in (step for step in job.operations if step.machine == machine):
            setup = step.setup
            if seqdep:
                table = shop.changeovers[machine]
                others = (row for row, other in enumerate(shop.jobs) if other is not job and visits(other, machine))
                setup = min([table.initial[number], *(table.matrix[row][number] for row in others)])
            load += setup + step.unit_time * job.demand
    return load


def visits(job, machine):
    return any(step.machine == machine for step in job.operations)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.slow
def test_any_settings_give_a_valid_schedule_that_one_machine_cannot_beat(variant):
    for seed in shop_seeds(40):
        rng = random.Random(seed)
        machines, most_lots = rng.randint(2, 7), rng.choice([1, 2, 3, 6, 20])
        planted = planted_shop(
            variant,
            seed=seed,
            operations=rng.randint(3, 10) * machines * most_lots,
            machines=machines,
            lots=(rng.randint(1, most_lots), most_lots),
            route_length=(1, rng.randint(1, machines)),
            setup_share=rng.choice([0, 0.002, 0.05, 0.2, 0.4]),
        )
        shop, case = planted.instance, Problem(planted.instance, variant)
        assert check(case, planted.schedule) == [], seed
        assert planted.schedule.makespan == max(least_load(shop, name, case.seqdep) for name in shop.machines), seed
        assert planted.proves(case), seed


def test_neither_the_order_of_the_jobs_nor_the_cheapest_changeovers_show_the_plan():
    ascending, is_planted_among_cheapest = [], []
    for number in range(13, 25):
        planted = planted_shop("seqdep", number)
        place = {job.name: index for index, job in enumerate(planted.instance.jobs)}
        for machine, queue in planted.schedule.by_machine().items():
            jobs = list(dict.fromkeys(place[task.job] for task in queue))
            matrix = planted.instance.changeovers[machine].matrix
            for previous, job in pairwise(jobs):
                ascending.append(previous < job)
                cheapest = [other for other in jobs if other != job and matrix[other][job] <= matrix[previous][job]]
                is_planted_among_cheapest.append(1 / len(cheapest))
    assert fmean(ascending) == pytest.approx(0.5, abs=0.07)
    assert fmean(is_planted_among_cheapest) < 0.25


@pytest.mark.parametrize("variant", VARIANTS)
def test_simple_methods_and_whole_jobs_stay_above_the_optimum(variant):
    for number in (2, 7, 14):
        shop = planted_shop(variant, number).instance
        case = Problem(shop, variant)
        assert solve(case, "dispatch").makespan >= 1.1 * case.lower_bound
        assert solve(case, "genetic", Budget(evaluations=20_000)).makespan > case.lower_bound
        whole = solve(Problem(shop.override(max_lots=1), variant), "ga", Budget(evaluations=20_000))
        assert whole.makespan > 1.05 * case.lower_bound


@pytest.mark.parametrize(("variant", "setters", "assemblies"), list(product(VARIANTS, (None, 2), (0, 6)))[::3])
def test_no_order_of_a_factory_need_be_late(variant, setters, assemblies):
    planted = planted_factory(variant, setters, assemblies, seed=3, operations=1000)
    shop, case = planted.instance, Problem(planted.instance, variant, objective="tardiness")
    assert check(case, planted.schedule) == []
    completions = planted.schedule.completions()
    assert all(job.due - 60 < completions[job.name] <= job.due for job in shop.jobs)
    assert sum(bool(job.needs) for job in shop.jobs) == assemblies
    assert shop.resources == ({"Setter": setters} if setters else {})
    assert len(planted.schedule.tasks) == pytest.approx(1000, rel=0.1)
    assert shop.calendars.keys() == set(shop.machines)
    assert all(len(step.options) == 3 for job in shop.jobs for step in job.operations)
    assert solve(case, "dispatch").objective > 0


@pytest.mark.parametrize("shop", ["instance.number=3", "instance.seed=8 instance.operations=90"])
def test_a_run_is_measured_against_the_optimum_and_stores_nothing_of_its_schedule(space, shop):
    overrides = f"instance=planted {shop} variant=seqdep solver=dispatch"
    planner = Planner(Composer([]))
    spec = planner.spec(overrides.split())
    optimum = planner.planted_schedule(spec.config).makespan
    result = space.solve(overrides)
    assert (result["reference"], result["reference_proven"]) == (optimum, True)
    assert result["gap_percent"] == pytest.approx(100 * result["makespan"] / optimum - 100)
    assert b"lsjsp.model.schedules" not in pickle.dumps(spec), "what workers and solvers get holds no task"
    assert not any(f'"makespan":{optimum},' in file.read_text() for file in Path("outputs").glob("references/*.json"))
    space.call("report output=page")
    assert "proven optimum" in Path("page/report.html").read_text()


def test_keys_that_change_the_shop_or_its_objective_lose_the_optimum():
    planner = Planner(Composer([]))

    def is_proven(*overrides):
        return planner.spec(["instance=planted", "variant=seqdep", *overrides]).planted.proven

    assert is_proven() and is_proven("variant.overtaking=true") and is_proven("variant.lots=variable")
    changes = ("instance.max_lots=1", "instance.demand=80", "instance.setters=1", "objective=flow_time")
    assert not any(map(is_proven, changes))


def test_a_factory_minimises_tardiness_unless_told_otherwise():
    planner, factory = Planner(Composer([])), ["instance=planted_factory", "instance.operations=1000"]
    spec = planner.spec([*factory, "instance.setters=3"])
    assert (str(spec.problem.objective), spec.planted.value, spec.planted.proven) == ("tardiness", 0, True)
    assert str(planner.spec([*factory, "objective=makespan"]).problem.objective) == "makespan"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("planted instance.number=37", "from 1 to 36"),
        ("planted instance.number=3 instance.seed=1", "leave out instance.number or instance.seed"),
        ("planted instance.operations=10", "instance.operations=24 or more"),
        ("planted instance.operations=9000000", "to 50,000"),
        ("planted instance.operations=40000 instance.route_length=2", "more operations in each job"),
        ("planted instance.operations=40000 instance.machines=3000", "fewer operations or machines"),
        ("planted instance.machines=4 instance.route_length=5", "at most the 4 machines"),
        ("planted instance.setup_share=0.9", "at most 0.4"),
        ("planted instance.lots=0", "instance.lots must be"),
        ("planted_factory instance.operations=500", "from 1000"),
        ("planted_factory instance.assemblies=500", "lower instance.assemblies"),
    ],
)
def test_impossible_settings_get_a_short_error(space, keys, words):
    assert words in space.call(f"run instance={keys}", 2).err


@pytest.mark.parametrize("study", ["tune_ga_thesis", "tune_genetic", "tune_ga"])
@pytest.mark.slow
def test_the_shipped_studies_tune_four_settings_against_optima_of_the_right_half(tmp_path, study):
    plan = load_plan([f"experiment={study}"], [])
    assert plan.space.ranges.keys() == {
        "crossover_rate",
        "mutation_rate",
        "population_size",
        "diversification_threshold",
    }
    for specs, remainder in ((plan.train, 1), (plan.test, 0)):
        assert {spec.config.instance.number % 2 for spec in specs} == {remainder}
        assert all(References(tmp_path).get(spec.problem.fingerprint).proven for spec in specs)
    assert len({spec.shop for spec in plan.test}) >= 30
