"""Print the figures of docs/benchmarks.md on a user's own measure and search, each on one thread."""

import random
import runpy
from collections.abc import Callable
from pathlib import Path
from statistics import mean
from time import perf_counter

import numpy as np

from lsjsp import Budget, Plan, Problem, Solution, balanced_instance, builtin_instance, solve

_ALNS = runpy.run_path(str(Path(__file__).parents[1] / "examples/solver/alns.py"))["ALNS"]
_MOVES = 50_000
_SEEDS = range(3)


def by_job(plan: Plan) -> float:
    """Return the tardiness."""
    return float((plan.weight * np.maximum(0, plan.completion - plan.due)).sum())


def by_task(plan: Plan) -> float:
    """Return the tardiness, from the tasks."""
    completion = np.zeros(len(plan.due))
    for task in range(len(plan.job)):
        completion[plan.job[task]] = max(completion[plan.job[task]], plan.end[task])
    return float((plan.weight * np.maximum(0, completion - plan.due)).sum())


def not_compiled(plan: Plan) -> float:
    """Return the tardiness through a plain function, which Numba cannot call."""
    return by_job(plan)


def print_measures() -> None:
    """Print the speed and the result of `ga` on the tardiness of `workshop`, and on three copies of that measure."""
    objectives: tuple[str | Callable[[Plan], float], ...] = ("tardiness", by_job, by_task, not_compiled)
    for variant in ("seqdep", "shifts"):
        for objective in objectives:
            problem = Problem(builtin_instance("workshop"), variant, objective=objective)  # type: ignore[arg-type]
            results = [solve(problem, "ga", Budget(seconds=2), seed) for seed in _SEEDS]
            rate = mean((result.evaluations or 0) / (result.seconds or 1) for result in results)
            value = mean(float(result.objective or 0) for result in results)
            print(f"{variant} {problem.objective}: {rate:,.0f} evaluations a second, tardiness {value:.0f}", flush=True)


def print_moves() -> None:
    """Print how many moves a second a descent in plain Python makes, with the undoing of those that lose."""
    for variant in ("basic", "shifts_seqdep"):
        solution = Solution(Problem(balanced_instance(10), variant))
        rng = random.Random(0)
        began = perf_counter()
        for _ in range(_MOVES):
            before = solution.evaluate()
            order = solution.order
            if solution.move(rng.choice(order), rng.randrange(len(order))) > before:
                solution.undo()
        print(f"{variant}: {_MOVES / (perf_counter() - began):,.0f} moves a second", flush=True)


def print_example() -> None:
    """Print the makespan of the example `alns` against that of `genetic`, on test shops of the three sizes."""
    for number in (2, 10, 18):
        changes = []
        for variant in ("basic", "shifts", "seqdep", "shifts_seqdep"):
            problem = Problem(balanced_instance(number), variant)
            example = solve(problem, _ALNS(), Budget(seconds=2))
            genetic = solve(problem, "genetic", Budget(seconds=2))
            ratio = float(example.makespan or 0) / float(genetic.makespan or 0)
            changes.append(f"{variant} {100 * (ratio - 1):+.1f} %")
        print(f"balanced {number}: {', '.join(changes)}", flush=True)


if __name__ == "__main__":
    print_measures()
    print_moves()
    print_example()
