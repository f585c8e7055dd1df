"""The speed figures of docs/benchmarks.md, other than those of the suites."""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from lsjsp import Budget, Problem, RandomKeys, builtin_instance, make_solver, random_instance, solve
from lsjsp.lab.tracking.records import CELL, OURS, PROBLEM, SHOP
from lsjsp.lab.tracking.store import Store
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.chromosome import Chromosome
from lsjsp.solvers.evolution.slots import BUILT_IN
from lsjsp.solvers.literature.ga_thesis import ThesisPool

_LSJSP = [sys.executable, "-m", "lsjsp"]


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _roll(chromosome: Chromosome, rng: np.random.Generator) -> None:
    chromosome.sequence[:] = np.roll(chromosome.sequence, rng.integers(5))


def solvers() -> None:
    case = Problem(builtin_instance("small").override(demand=200))
    print(f"ga_thesis, 150 × 150 on case 1: {solve(case, 'ga_thesis').seconds:.2f} s")
    print(f"ga without a budget on small: {solve(Problem(builtin_instance('small'), 'shifts_seqdep')).seconds:.1f} s")

    large, rng, count = Problem(builtin_instance("large"), "shifts_seqdep"), np.random.default_rng(0), 100_000
    pool = ThesisPool(Run(large, Budget(), lambda _: None), count, 0)
    pool.randomise(np.arange(count))
    took = seconds(partial(pool.score_and_keep, np.arange(count)))
    print(f"decoder, random chromosomes of large shifts_seqdep: {count / took:,.0f} a second")
    keys = RandomKeys(large)
    took = seconds(partial(keys.evaluate, rng.random((count, keys.size))))
    print(f"RandomKeys on the same: {count / took:,.0f} a second")
    swaps: list[dict[str, object]] = [{}, {"mutation": _roll}]
    for slot in ("selection", "crossover", "mutation", "replacement"):
        general = [name for name, module in BUILT_IN[slot].items() if module.startswith("evolution.")]
        swaps += [{slot: name} for name in general if name != "distinct"]
    for settings in swaps:
        result = solve(large, make_solver("genetic", **settings), Budget(2))
        print(
            f"genetic {settings or ''}: {(result.evaluations or 0) / (result.seconds or 1):,.0f} evaluations a second"
        )
    for name in ("large", "plant"):
        took = min(
            seconds(partial(getattr, Problem(builtin_instance(name), "shifts_seqdep"), "lower_bound")) for _ in "ab"
        )
        print(f"lower bound of {name} shifts_seqdep: {1000 * took:.0f} ms")

    result = solve(Problem(random_instance(500, 15).override(120, 5, 960), "shifts_seqdep"), "ga", Budget(5, threads=2))
    first = next(point.seconds for point in result.trace if point.best)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(
        f"19,730 operations: a schedule after {first:.2f} s; a 5 s budget took {result.seconds:.2f} s; {memory:.0f} MB"
    )


def tracking(folder: Path) -> None:
    def lsjsp(*arguments: str) -> float:
        command = [*_LSJSP, *arguments]
        return seconds(lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True))

    def sweep(count: int) -> tuple[float, int]:
        before = sum(file.stat().st_size for file in folder.rglob("*"))
        took = lsjsp("run", "-m", "solver=ga_thesis", "solver.population_size=10", f"seed=range({count})")
        return took, sum(file.stat().st_size for file in folder.rglob("*")) - before

    began = time.perf_counter()
    with subprocess.Popen([*_LSJSP, "run", "solver=dispatch"], cwd=folder, stdout=subprocess.PIPE, text=True) as first:
        shown = [time.perf_counter() - began for line in first.stdout or () if line.startswith("makespan")]
    print(f"solver=dispatch, the answer on screen: {shown[0]:.1f} s")
    (one, base), (many, size) = sweep(1), sweep(41)
    print(f"a sweep of one run, with its report: {one:.1f} s and {base / 1e6:.0f} MB")
    print(f"a further run, its 1,500 evaluations included: {(many - one) / 40:.2f} s and {(size - base) / 4e4:.0f} kB")

    # Copies of a real run stand in for 20 problems × 4 solvers × 25 seeds. Only the report's speed is read.
    store = Store(f"sqlite:///{folder}/outputs/mlflow.db")
    run, experiment = next(store.records(store.experiment("lsjsp"), OURS)), store.experiment("copies")
    files = list((folder / "outputs/sweeps").glob("*/40/*.*"))
    for i in range(2000):
        tags = run.tags | {
            PROBLEM: f"{i % 20}",
            SHOP: f"{i % 20}",
            "problem": f"p{i % 20}",
            "solver": f"s{i // 20 % 4}",
            CELL: str(i),
        }
        metrics = run.metrics | {"makespan": run.metrics["makespan"] + i // 20}
        copy = replace(run, tags=tags, metrics=metrics, params=run.params | {"seed": str(i // 80)})
        store.begin(experiment, copy)
        store.end(copy, files if i < 20 else [])
    print(f"a report on 2,000 runs: {lsjsp('report', 'experiment=copies'):.1f} s")


if __name__ == "__main__":
    solvers()
    with tempfile.TemporaryDirectory() as scratch:
        tracking(Path(scratch))
