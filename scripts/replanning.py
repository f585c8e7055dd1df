"""Print the table of docs/benchmarks.md on replanning. Name variants to leave the others out."""

import sys
from dataclasses import replace

from lsjsp import Budget, Instance, Objective, Problem, Schedule, builtin_instance, replan, solve
from lsjsp.instances.edits import with_breakdown, with_rush_order
from lsjsp.instances.factories import factory_instance
from lsjsp.model.replanning.changes import changes_between

_PLANNING_BUDGET = Budget(seconds=20, threads=2)
_REPLANNING_BUDGET = Budget(seconds=10, threads=2)
_NOW = 1680  # minutes, like the next two
_RUSH_ORDER_DUE = _NOW + 2880
_BREAKDOWN_END = _NOW + 360
_COPIED_ORDER = 5  # the rush order is a copy of the order at this place


def table_row(problem: Problem) -> str:
    """Plan a problem, and return how it is replanned after a rush order and after a breakdown."""
    shop = problem.instance
    plan = solve(problem, "ga", _PLANNING_BUDGET).schedule
    assert plan
    rushed_shop = with_rush_order(shop, _COPIED_ORDER, "rush", _NOW, _RUSH_ORDER_DUE)
    broken_shop = with_breakdown(problem, _busiest_machine(shop, plan), _NOW, _BREAKDOWN_END)
    cells = [_table_cell(problem, plan, changed_shop) for changed_shop in (rushed_shop, broken_shop)]
    return " | ".join([shop.name, problem.variant, *cells])


def _busiest_machine(shop: Instance, plan: Schedule) -> str:
    loads = plan.loads(shop)
    return max(loads, key=lambda machine: loads[machine].setup + loads[machine].processing)


def _table_cell(problem: Problem, plan: Schedule, changed_shop: Instance) -> str:
    """Return the objective with the default cost of changes and with none, and the share of tasks that changed."""
    day = replan(replace(problem, instance=changed_shop), plan, _NOW, made_for=problem)
    free = solve(day.problem, "ga", _REPLANNING_BUDGET, initial=day.initial, change_cost=0)
    steady = solve(day.problem, "ga", _REPLANNING_BUDGET, initial=day.initial)
    assert day.initial and steady.schedule
    changes = changes_between(day.initial, steady.schedule, day.kept)
    changed_share = len(changes) / len(day.initial.tasks)
    return f"{steady.objective} against {free.objective}, with {changed_share:.0%} changed"


if __name__ == "__main__":
    for instance in (builtin_instance("workshop"), builtin_instance("factory"), factory_instance(2)):
        for variant in sys.argv[1:] or ("seqdep", "shifts"):
            print(table_row(Problem(instance, variant, objective=Objective(tardiness=1))), flush=True)
