"""The keys of `instance=random` that experiments sweep."""

from statistics import fmean

import pytest
from helpers import VARIANTS, shop_seeds

from lsjsp import Problem, random_instance, solve


def steps(shop):
    return [step for job in shop.jobs for step in job.operations]


def test_a_seed_gives_the_shop_that_release_0_2_gave():
    shop = random_instance(6, 5, 1, options=3, transfer=9, dated=True, assemblies=2, configurations=2, cycles=3)
    assert Problem(shop, "shifts_seqdep").fingerprint == "86df6ed38cdf99ef4c61"
    assert Problem(random_instance(5, 4, 3), "shifts_seqdep").fingerprint == "8467bd1a36696b17a826"


def test_the_ranges_are_kept_and_used_up():
    shop = random_instance(120, 6, unit_times=(5, 8), demands=(10, 13), route_length=(2, 4))
    assert {step.unit_time for step in steps(shop)} == {5, 6, 7, 8}
    assert {job.demand for job in shop.jobs} == {10, 11, 12, 13}
    assert {len(job.operations) for job in shop.jobs} == {2, 3, 4}
    assert shop.name == "random_120x6_0_u5-8_d10-13_r2-4"


@pytest.mark.parametrize("ratio", [0, 0.1, 2])
def test_the_ratio_of_setup_to_processing(ratio):
    shop = random_instance(150, 8, demands=(20, 100), setup_ratio=ratio)
    processing = sum(step.unit_time * job.demand for job in shop.jobs for step in job.operations)
    assert sum(step.setup for step in steps(shop)) / processing == pytest.approx(ratio, rel=0.1)
    assert [step.machine for step in steps(shop)] == [step.machine for step in steps(random_instance(150, 8))]


@pytest.mark.parametrize(("spread", "ends"), [(0, (100, 100)), (0.1, (90, 110)), (1, (0, 200))])
def test_the_spread_of_changeovers(spread, ends):
    matrix = random_instance(60, 1, setup_ratio=0.2, changeover_spread=spread).changeovers["M0"].matrix
    times = [time for previous, row in enumerate(matrix) for job, time in enumerate(row) if previous != job]
    assert (min(times), max(times)) == ends


def test_matched_changeovers_have_the_plain_setup_as_diagonal_and_mean():
    shop = random_instance(9, 4, seed=1, route_length=(2, 4), changeover_spread=0.8, matched_changeovers=True)
    for machine, table in shop.changeovers.items():
        setups = {j: op.setup for j, job in enumerate(shop.jobs) for op in job.operations if op.machine == machine}
        for job, setup in setups.items():
            column = [table.matrix[previous][job] for previous in setups if previous != job]
            assert table.initial[job] == table.matrix[job][job] == fmean(column) == setup
            assert 0.19 * setup <= min(column) < max(column) <= 1.81 * setup


def test_without_a_spread_matched_changeovers_save_nothing_and_a_free_diagonal_does():
    def saving(seed, matched):
        shop = random_instance(2, 3, seed, route_length=3, changeover_spread=0, matched_changeovers=matched)
        plain, dependent = (solve(Problem(shop, variant), "milp") for variant in ("basic", "seqdep"))
        assert plain.status == dependent.status == "optimal"
        return plain.makespan - dependent.makespan

    assert [saving(seed, True) for seed in range(3)] == [0, 0, 0]
    assert min(saving(seed, False) for seed in range(3)) > 0


@pytest.mark.parametrize("variant", VARIANTS)
def test_long_times_get_shifts_that_hold_them(variant):
    for seed in shop_seeds(6):
        keys = {"unit_times": (1, 99), "demands": (1, 200), "setup_ratio": 1, "changeover_spread": 1}
        shop = random_instance(5, 3, seed, matched_changeovers=seed % 2 == 1, options=1 + seed % 3, **keys)
        assert solve(Problem(shop, variant), "dispatch").schedule


def test_a_sweep_of_ranges_and_lot_counts_gives_a_problem_for_each(space):
    keys = "'instance.unit_times=[1,9],[1,99]' instance.max_lots=2,4 variant.fixed_lots=true"
    space.call(f"run instance=random {keys} solver=dispatch")
    runs = [run.data for run in space.runs() if "lots" in run.data.metrics]
    found = {(run.params["instance.unit_times"], run.metrics["lots"]) for run in runs}
    assert found == {("[1, 9]", 8), ("[1, 9]", 16), ("[1, 99]", 8), ("[1, 99]", 16)}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("instance.unit_times=[9,1]", "write 'instance.unit_times=[1,9]'"),
        ("instance.demands=many", "must be a number, or the least and the most"),
        ("instance.route_length=[2,9]", "raise instance.machines"),
        ("instance.changeover_spread=50", "between 0 and 1"),
        ("instance.setup_ratio=-1", "is negative"),
        ("instance.setup_ratio=1 instance.demand=200", "instance.demands=200"),
    ],
)
def test_bad_ranges_get_a_short_error(space, keys, words):
    assert words in space.call(f"run instance=random {keys}", 2).err
