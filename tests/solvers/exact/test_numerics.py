"""The MILP claims no more than floating point supports. CP-SAT, which computes in integers, is the judge."""

import random
from decimal import Decimal
from itertools import permutations

import pytest
from helpers import ROOT, VARIANTS, exact, problem, shop_seeds

from lsjsp import Budget, Changeovers, Instance, Job, Operation, Problem, build_schedule, read_instance, solve
from lsjsp.model.problem import ticks_of

MISLEADING = (126, 134, 212, 269)  # seeds of shops that have misled a presolve
BACKENDS = ("gurobi", "highs")


def wide_problem(seed):
    """About 10 ** (3 + seed % 13) ticks, through long times, large demands or both. Some setups are tiny."""
    rng = random.Random(seed)
    digits = 3 + seed % 13
    demand = 10 ** rng.randint(1, min(digits - 2, 8)) if seed % 2 else 10
    unit = max(2, 10**digits // demand // 25)
    machines = ["A", "B", "C"][: rng.randint(2, 3)]

    def setup():
        return rng.randint(0, rng.choice([unit * demand // 5, unit * demand // 5, unit, 9]))

    jobs = []
    for j in range(rng.randint(2, 3)):
        route = [Operation(m, rng.randint(unit // 4 + 1, unit), setup()) for m in rng.sample(machines, 2)]
        jobs.append(Job(f"J{j}", rng.randint(demand // 2, demand), 2, route))
    tables = {m: Changeovers([setup() for _ in jobs], [[setup() for _ in jobs] for _ in jobs]) for m in machines}
    shift = rng.randint(unit * demand * 7 // 10, unit * demand * 2)
    return Problem(Instance(f"wide{seed}", machines, jobs, shift, tables), VARIANTS[seed // 2 % 4])


@pytest.mark.slow
def test_no_false_claim_from_a_thousand_to_a_quadrillion_ticks():
    horizons, tight, proofs = [], 0, 0
    for seed in (*shop_seeds(26), *MISLEADING):
        case = wide_problem(seed)
        horizons.append(ticks_of(case).horizon)
        start = "none" if seed % 3 == 0 and seed not in MISLEADING else "dispatch"
        truth = solve(case, "cpsat", Budget(seconds=0.25))  # large demands it does not prove
        results = [solve(case, exact(name, start), Budget(seconds=1, evaluations=2000)) for name in BACKENDS]
        best = min(result.makespan for result in (truth, *results))
        assert max(result.lower_bound for result in (truth, *results)) <= best, seed
        tight += sum(result.lower_bound >= best * Decimal("0.9999") for result in results)
        proofs += sum(result.status == "optimal" for result in results)
    assert min(horizons) < 10**4 and max(horizons) > 10**14
    assert tight >= 48 and proofs >= 12, "claiming nothing would be true too"


@pytest.mark.parametrize("name", BACKENDS)
@pytest.mark.parametrize(
    ("file", "variant", "start", "valid"),
    [
        ("false_bound.csv", "basic", "none", "19345.0016"),
        ("false_bound_shifts.json", "shifts", "ga", "20479.41"),
        ("false_infeasible.json", "shifts", "none", None),
    ],
)
def test_shops_that_drew_false_claims(name, file, variant, start, valid):
    case = Problem(read_instance(ROOT / "tests/data" / file), variant)
    result = solve(case, exact(name, start), Budget(seconds=2, evaluations=200_000))
    assert result.status == "feasible" and "weakened" in result.message
    assert result.lower_bound <= (Decimal(valid) if valid else solve(case, "dispatch").makespan)


@pytest.mark.parametrize("name", BACKENDS)
def test_one_tick_in_hundreds_of_millions_is_not_claimed(name):
    result = solve(problem("small", "basic", 10**7, 2), exact(name, "dispatch"))
    assert 0.9999 * 271500339 < result.lower_bound <= 271500339 <= result.makespan < 1.0001 * 271500339
    assert result.status == "feasible" and "solver=cpsat" in result.message


def test_cpsat_does_not_creep_up_a_bound_tick_by_tick():
    case = Problem(shop := read_instance(ROOT / "tests/data/faults/fine_ticks.json"), objective="tardiness")
    lots = [[1]] * len(shop.jobs)
    orders = set(permutations([(j, 0) for j in range(len(shop.jobs))] * 2))
    best = min(case.value(build_schedule(case, lots, order)) for order in orders)
    result = solve(case, "cpsat", Budget(evaluations=2000))
    assert (result.status, result.objective) == ("optimal", best)
