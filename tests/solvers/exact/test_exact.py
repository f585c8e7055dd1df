import threading
from decimal import Decimal

import numpy as np
import pytest
from brute_force import tiny_optimum, tiny_problem
from helpers import CASES, EXACT, EXAMPLES, FAULTS, exact, problem, seeds_for, shop_seeds

import lsjsp
from lsjsp import Budget, InputError, Instance, Job, Operation, Problem, make_solver, solve
from lsjsp.solvers.search.annealing.loop import anneal

SEEDS = shop_seeds(80)


def test_the_tiny_problems_cover_the_awkward_cases():
    problems = [tiny_problem(seed) for seed in SEEDS]
    hidden = [p for seed, p in enumerate(problems) if tiny_optimum(seed) is None and not p.why_infeasible]
    routes = [job.operations for p in problems for job in p.instance.jobs]
    assert hidden, "some must be infeasible only through their changeovers"
    assert any(p.why_infeasible for p in problems)
    assert any(len({op.machine for op in route}) < len(route) for route in routes)
    assert any(op.unit_time == op.setup == 0 for route in routes for op in route)


@pytest.mark.parametrize("start", ["none", "dispatch"])
@pytest.mark.parametrize("name", EXACT)
def test_exact_solvers_agree_with_brute_force(name, start):
    solver, unused = exact(name, start), 0
    for seed in seeds_for(name, SEEDS):
        tiny, best = tiny_problem(seed), tiny_optimum(seed)
        result = solve(tiny, solver)
        assert (result.status, result.makespan) == ("infeasible" if best is None else "optimal", best), seed
        if best is not None:
            sizes = result.schedule.lot_sizes()
            unused += any(len(sizes[job.name]) < min(job.max_lots, job.demand) for job in tiny.instance.jobs)
    assert unused


def test_no_bound_exceeds_the_optimum():
    for seed in shop_seeds(250):
        tiny, best = tiny_problem(seed), tiny_optimum(seed)
        if best is not None:
            assert tiny.why_infeasible is None, seed
            assert tiny.lower_bound <= best, seed


@pytest.mark.parametrize(
    ("name", "variant", "published", "schedule"),
    [
        ("large", "basic", 36912, 36912),
        ("large", "seqdep", 36840, 36898),
        ("large", "shifts", 37837, 40089),
        ("large", "shifts_seqdep", 36840, 38171),
        ("medium", "basic", 12294, 12294),
        ("wide", "basic", 17472, 17779),
        ("wide", "shifts_seqdep", 17252, 18164),
        ("plant", "basic", 38034, 38230),
        ("plant", "seqdep", 35879, 37537),
    ],
)
def test_bounds_lie_between_known_bounds_and_known_schedules(name, variant, published, schedule):
    assert published <= problem(name, variant).lower_bound <= schedule


@pytest.mark.parametrize("name", EXACT)
@pytest.mark.parametrize(("overtaking", "best"), [(False, 73), (True, 72)])
def test_overtaking_changes_the_optimum(name, overtaking, best):
    result = solve(Problem(lsjsp.read_instance(EXAMPLES / "overtaking.json"), "basic", overtaking), exact(name))
    assert (result.status, result.makespan) == ("optimal", best)


@pytest.mark.parametrize(("variant", "demand", "lots", "best"), [CASES[0], CASES[3], CASES[4]])
def test_the_milp_proves_the_thesis_cases(variant, demand, lots, best):
    result = solve(problem("small", variant, demand, lots), "milp")
    assert (result.status, result.makespan) == ("optimal", best)
    bounds = [point.bound for point in result.trace]
    assert bounds == sorted(bounds)


def test_auto_moves_to_highs_past_the_licence(caplog):
    exact("gurobi")
    large, quick = problem("large", "shifts"), Budget(seconds=3)
    try:
        solve(large, make_solver("milp", backend="gurobi", start="dispatch"), quick)
        pytest.skip("Gurobi has a full licence here")
    except InputError as error:
        assert "solver.backend=highs" in str(error)
    result = solve(large, make_solver("milp", start="dispatch"), quick)
    assert "Using HiGHS" in caplog.text and "2,000" in caplog.text
    assert result.status == "feasible"


@pytest.mark.slow
def test_auto_moves_to_highs_without_a_licence(space, monkeypatch):
    space.write("gurobi.lic", "TYPE=NODE\nEXPIRATION=2001-01-01\n")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(space.path / "gurobi.lic"))
    log = space.finish(space.start("run solver=milp instance.max_lots=2 variant=shifts_seqdep pages=false"))
    assert "Using HiGHS, because Gurobi says" in log and "1867 (optimal" in log


def test_a_huge_model_is_refused():
    with pytest.raises(InputError, match="solver=ga"):
        solve(problem("plant"), "milp")


@pytest.mark.parametrize("variant", ["basic", "shifts", "seqdep", "shifts_seqdep"])
def test_the_cpsat_hint_is_complete_and_feasible(variant):
    from ortools.sat.python import cp_model

    from lsjsp.solvers.construction.dispatch import dispatch
    from lsjsp.solvers.core.running.run import Run
    from lsjsp.solvers.exact.cpsat.formulation import Formulation
    from lsjsp.solvers.exact.scaling import scale_of

    run = Run(problem("large", variant), Budget(), lambda _: None)
    dispatch(run, np.random.default_rng(0))
    model = Formulation(run, scale_of(run), bool).model.native
    free = {i for i, variable in enumerate(model.proto.variables) if len(set(variable.domain)) > 1}
    assert free <= set(model.proto.solution_hint.vars)
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL
    assert solver.objective_value == run.best.makespan


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_an_exported_model_has_the_same_optimum(tmp_path, ending):
    import highspy

    file = tmp_path / f"case4.{ending}"
    solve(problem("small", "shifts_seqdep", 50, 2), make_solver("milp", export=str(file), start="dispatch"))
    other = highspy.Highs()
    other.setOptionValue("output_flag", False)
    other.readModel(str(file))
    other.run()
    highspy.Highs.resetGlobalScheduler(True)
    assert other.getObjectiveValue() == pytest.approx(1867, abs=0.01)


@pytest.mark.parametrize("name", [*EXACT, "ga", "ga_thesis"])
def test_decimal_times_are_exact(name):
    """Case 4 with every time divided by 100."""
    small = lsjsp.builtin_instance("small").override(50, 2)
    jobs = [
        Job(
            j.name, j.demand, j.max_lots, [Operation(o.machine, o.unit_time / 100, o.setup / 100) for o in j.operations]
        )
        for j in small.jobs
    ]
    tables = {
        machine: lsjsp.Changeovers([t / 100 for t in table.initial], [[t / 100 for t in row] for row in table.matrix])
        for machine, table in small.changeovers.items()
    }
    scaled = Problem(Instance("scaled", small.machines, jobs, 4.8, tables), "shifts_seqdep")
    result = solve(scaled, exact(name) if name in EXACT else name, Budget(evaluations=20_000))
    assert isinstance(result.makespan, Decimal)
    assert result.makespan >= Decimal("18.67") if name == "ga_thesis" else result.makespan == Decimal("18.67")


@pytest.mark.parametrize("name", [*EXACT, "ga", "ga_thesis", "dispatch"])
def test_demands_in_the_millions(name):
    """Two machines in a row, 1 and 2 time units a piece: the best lots are a third and two thirds."""
    job = Job("J", 9_000_000, 2, [Operation("A", 100.01), Operation("B", 200.02)])
    best = Decimal("100.01") * 3_000_000 + Decimal("200.02") * 9_000_000
    result = solve(
        Problem(Instance("big", ["A", "B"], [job])), exact(name) if name in EXACT else name, Budget(evaluations=200_000)
    )
    assert result.lower_bound <= best <= result.makespan <= best * Decimal("1.08")
    assert result.makespan == best or name not in EXACT
    assert result.makespan <= best * Decimal("1.00001") or name != "ga"


def test_cpsat_keeps_an_answer_whose_resources_wait_for_a_calendar():
    instance = lsjsp.read_instance(FAULTS / "cpsat_gives_up.json")
    result = solve(lsjsp.Problem(instance, "basic", lots="variable", objective="flow_time"), "cpsat")
    assert (result.status, result.objective) == ("optimal", 25)
    assert len(anneal.signatures) == 1, "tidying the model's own times must not compile the annealing again"


@pytest.mark.parametrize("name", ["milp", "cpsat"])
def test_an_exact_solver_starts_from_a_dispatch_and_says_what_it_added(name):
    easy = problem("small", "shifts_seqdep", lots=2)
    result = solve(easy, name)
    assert result.metrics == {"improved_on_start": 1, "start_objective": solve(easy, "dispatch").objective}
    assert (result.objective, result.message) == (1867, "")

    hard = lsjsp.Problem(lsjsp.balanced_instance(2), "shifts")
    stopped = threading.Event()  # as soon as it has its start
    start = solve(hard, "dispatch")
    budget = lsjsp.Budget(seconds=60, interrupted=stopped.is_set)
    result = solve(hard, name, budget, progress=lambda at: at.evaluations >= start.evaluations and stopped.set())
    assert result.metrics == {"improved_on_start": 0, "start_objective": start.objective}
    assert (result.objective, result.evaluations) == (start.objective, start.evaluations)
    assert result.message == f"{name} did not improve on its start, which came from dispatch"
