"""The library of small shops whose optima `milp` has proven."""

from itertools import product

import pytest
from helpers import DEPTH, VARIANTS

from lsjsp import Budget, Problem, solve
from lsjsp.instances.proven import proven_instance
from lsjsp.lab.tracking.references import References

NUMBERS = range(1, 49)


def known(case, folder):
    return References(folder).get(case.fingerprint, case)


def test_every_shop_is_different_and_proven_in_every_variant(tmp_path):
    cases = [Problem(proven_instance(number), variant) for number, variant in product(NUMBERS, VARIANTS)]
    assert len({case.fingerprint for case in cases}) == 48 * 4
    assert all(known(case, tmp_path).proven for case in cases)


@pytest.mark.slow
@pytest.mark.parametrize("number", NUMBERS[:: max(1, 16 // DEPTH)])
def test_both_exact_solvers_prove_the_shipped_optimum_again(tmp_path, number):
    for variant in VARIANTS:
        case = Problem(proven_instance(number), variant)
        proof = solve(case, "milp", Budget(seconds=120))
        confirmation = solve(case, "cpsat", Budget(seconds=120), initial=proof.schedule, change_cost=0)
        assert proof.status == confirmation.status == "optimal"
        assert proof.makespan == confirmation.makespan == known(case, tmp_path).value
