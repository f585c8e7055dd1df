"""What must hold of the searches, of their fronts and of the exact models' hints on any problem."""

from itertools import product

import numpy as np
from mixed_shops import undominated
from ortools.sat.python import cp_model
from scipy.sparse import csr_matrix

from lsjsp import Budget, check
from lsjsp.model.problem import ticks_of
from lsjsp.solvers.construction.dispatch import dispatch
from lsjsp.solvers.construction.priority_rules import random_dispatch
from lsjsp.solvers.core.compiled.rng import new_rng
from lsjsp.solvers.core.decoding.solution import to_schedule
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.core.shop.building import build_shop
from lsjsp.solvers.exact.cpsat.formulation import Formulation as Constraints
from lsjsp.solvers.exact.milp.formulation import Formulation as Linear
from lsjsp.solvers.exact.scaling import scale_of
from lsjsp.solvers.ga.breeding import crossover, mutate
from lsjsp.solvers.ga.child import Child
from lsjsp.solvers.ga.recipes import recipe_for
from lsjsp.solvers.ga.settings import SearchSettings
from lsjsp.solvers.search.packing.parameters import PackingParameters, for_whole_shop
from lsjsp.solvers.search.packing.search import Packer
from lsjsp.solvers.search.rough_cut.parameters import RoughCutParameters
from lsjsp.solvers.search.rough_cut.search import RoughCut
from lsjsp.solvers.search.tabu.parameters import TabuParameters
from lsjsp.solvers.search.tabu.search import TabuSearch


def stages_for(ticks, shop, child, rng):
    return recipe_for(ticks, shop, child).stages(Child(ticks, shop, child, rng, SearchSettings()))


def assert_searches_hold(case, seed):
    """Assert that each search gives a valid schedule of the value that it claims, or one that only overruns windows."""
    if case.why_infeasible or not ticks_of(case).routes:
        return
    ticks, rng = ticks_of(case), np.random.default_rng(seed)
    shop = build_shop(ticks)
    child = mutate(shop, crossover(shop, random_dispatch(shop, rng), random_dispatch(shop, rng), rng), rng)
    searches = [begin(child) for _, begin in stages_for(ticks, shop, child, rng)]
    far = []
    if not child.excess:
        searches += (
            [Packer(ticks, shop, child, new_rng(rng), PackingParameters())] if Packer.support.covers(ticks) else []
        )
        searches += (
            [TabuSearch(shop, child, new_rng(rng), TabuParameters())] if TabuSearch.support.covers(ticks) else []
        )
        if Packer.can_plan_whole_shop(ticks, shop, child):
            (plan := RoughCut(ticks, shop, child, new_rng(rng), RoughCutParameters(), 1.0)).advance(100, 0.5, 0)
            far.append(Packer(ticks, shop, plan.best(), new_rng(rng), for_whole_shop(shop), known=child))
    searches += far
    for search, progress in product(searches, (0.0, 0.5, 1.0)):
        assert search.advance(900, progress, 0) <= 900
        assert search.value is None or search.best().rank <= (0, search.value), seed
    for solution in (
        child,
        *(search.best() for search in searches),
        *(search.packed() for search in far),
    ):
        schedule = to_schedule(case, shop, solution)
        broken = {violation.rule for violation in check(case, schedule)}
        if solution.excess:
            assert broken and broken <= {
                "shift",
                "window",
                "processing",
                "setup",
                "changeover",
                "resource",
                "idling",
                "hours",
                "max_wait",
                "deadline",
            }, seed
        else:
            assert not broken and case.lower_bound <= case.value(schedule) == ticks.to_value(solution.value), seed


def assert_hints_hold(case):
    if case.why_infeasible or not ticks_of(case).routes:
        return
    run = Run(case, Budget(), lambda _: None)
    dispatch(run, np.random.default_rng(0))
    if run.valid:
        model = Linear(run, scale_of(run), bool).model  # which leaves out any resources
        shape, start = (len(model.row_lower), len(model.names)), model.program(True).start
        rows = csr_matrix((model.factors, model.columns, model.row_starts), shape) @ start
        assert np.all((rows >= model.row_lower) & (rows <= model.row_upper)), case
        assert np.all((model.lower <= start) & (start <= model.upper)), case
        solver = cp_model.CpSolver()
        solver.parameters.fix_variables_to_their_hinted_value, solver.parameters.num_workers = True, 1
        assert solver.solve(Constraints(run, scale_of(run), bool).model.native) == cp_model.OPTIMAL, case


def points(case, result):
    """Return a front's points, measured on its schedules, each of which must be valid."""
    assert not any(check(case, point.schedule) for point in result.front)
    measures_by_point = [case.measures(point.schedule) for point in result.front]
    found = [tuple(getattr(measures, name) for name in case.objective.measures) for measures in measures_by_point]
    assert found == undominated(set(found))
    return found
