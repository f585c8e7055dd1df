"""The table of docs/benchmarks.md on replanning. Name variants to leave the others out."""

import sys
from dataclasses import replace

from lsjsp import Budget, Objective, Problem, builtin_instance, replan, solve
from lsjsp.instances.edits import with_breakdown, with_rush_order
from lsjsp.instances.factories import factory_instance
from lsjsp.model.replanning.changes import changes_between

_PLANNING, _REPLANNING = Budget(20, threads=2), Budget(10, threads=2)
_NOW, _DUE_IN, _DOWN_FOR = 1680, 2880, 360  # minutes
_LIKE = 5  # the order that the rush order copies


def row(problem: Problem) -> str:
    plan, shop, cells = solve(problem, "ga", _PLANNING).schedule, problem.instance, []
    assert plan
    busiest, _ = max(plan.loads(shop).items(), key=lambda own: own[1].setup + own[1].processing)
    rushed = with_rush_order(shop, _LIKE, "rush", _NOW, _NOW + _DUE_IN)
    for news in (rushed, with_breakdown(problem, busiest, _NOW, _NOW + _DOWN_FOR)):
        day = replan(replace(problem, instance=news), plan, _NOW, made_for=problem)
        free, steady = (solve(day.problem, "ga", _REPLANNING, initial=day.initial, change_cost=c) for c in (0, None))
        assert day.initial and steady.schedule
        changed = len(changes_between(day.initial, steady.schedule, day.kept)) / len(day.initial.tasks)
        cells.append(f"{steady.objective} against {free.objective}, with {changed:.0%} changed")
    return " | ".join([shop.name, problem.variant, *cells])


if __name__ == "__main__":
    for instance in (builtin_instance("workshop"), builtin_instance("factory"), factory_instance(2)):
        for variant in sys.argv[1:] or ("seqdep", "shifts"):
            print(row(Problem(instance, variant, objective=Objective(tardiness=1))), flush=True)
