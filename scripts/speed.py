"""Print the speed figures of docs/benchmarks.md, other than those of the suites."""

import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from pathlib import Path
from time import perf_counter

import numpy as np

from lsjsp import Budget, Problem, RandomKeys, builtin_instance, make_solver, random_instance, solve
from lsjsp.lab.tracking.records import CELL, OURS, PROBLEM, SHOP
from lsjsp.lab.tracking.store import Store
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.evolution.chromosome import Chromosome
from lsjsp.solvers.evolution.slots import BUILT_IN
from lsjsp.solvers.literature.ga_thesis import ThesisPool

_LSJSP = [sys.executable, "-m", "lsjsp"]
_CHROMOSOMES = 100_000
_FURTHER_RUNS = 40
_REPORT_PROBLEMS = 20
_REPORT_SOLVERS = 4
_REPORT_SEEDS = 25


def print_default_runs() -> None:
    """Print how long the two GAs take without a budget."""
    small = builtin_instance("small")
    thesis_run = solve(Problem(small.override(demand=200)), "ga_thesis")
    print(f"ga_thesis, 150 × 150 on case 1: {thesis_run.seconds:.2f} s")
    default_run = solve(Problem(small, "shifts_seqdep"))
    print(f"ga without a budget on small: {default_run.seconds:.1f} s")


def print_decoding(problem: Problem) -> None:
    """Print how many random solutions are decoded in a second, as chromosomes and as random keys."""
    rows = np.arange(_CHROMOSOMES)
    pool = ThesisPool(Run(problem, Budget(), lambda _: None), _CHROMOSOMES, 0)
    pool.randomise(rows)
    seconds = _seconds_of(lambda: pool.score_and_keep(rows))
    print(f"decoder, random chromosomes of large shifts_seqdep: {_CHROMOSOMES / seconds:,.0f} a second")

    keys = RandomKeys(problem)
    candidates = np.random.default_rng(0).random((_CHROMOSOMES, keys.size))
    seconds = _seconds_of(lambda: keys.evaluate(candidates))
    print(f"RandomKeys on the same: {_CHROMOSOMES / seconds:,.0f} a second")


def print_operators(problem: Problem) -> None:
    """Print the speed of `genetic` with its defaults, with a mutation in Python, and with each general operator."""
    all_settings: list[dict[str, object]] = [{}, {"mutation": _roll}]
    for slot in ("selection", "crossover", "mutation", "replacement"):
        general_names = [name for name, module in BUILT_IN[slot].items() if module.startswith("evolution.")]
        all_settings += [{slot: name} for name in general_names if name != "distinct"]
    for settings in all_settings:
        result = solve(problem, make_solver("genetic", **settings), Budget(seconds=2))
        rate = (result.evaluations or 0) / (result.seconds or 1)
        print(f"genetic {settings or ''}: {rate:,.0f} evaluations a second")


def print_lower_bounds() -> None:
    """Print how long the lower bound takes on the two largest built-in shops, as the better of two tries."""
    for name in ("large", "plant"):
        seconds = min(_seconds_of_lower_bound(name) for _ in range(2))
        print(f"lower bound of {name} shifts_seqdep: {1000 * seconds:.0f} ms")


def print_huge_shop() -> None:
    """Print how soon `ga` has a schedule for a huge shop, how well it keeps its budget, and the peak memory."""
    shop = random_instance(500, 15).override(demand=120, max_lots=5, shift_length=960)
    result = solve(Problem(shop, "shifts_seqdep"), "ga", Budget(seconds=5, threads=2))
    first_seconds = next(point.seconds for point in result.trace if point.best)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(
        f"19,730 operations: a schedule after {first_seconds:.2f} s; a 5 s budget took {result.seconds:.2f} s; "
        f"{megabytes:.0f} MB"
    )


def print_first_answer(folder: Path) -> None:
    """Print how long the command takes to show a makespan."""
    began = perf_counter()
    with subprocess.Popen([*_LSJSP, "run", "solver=dispatch"], cwd=folder, stdout=subprocess.PIPE, text=True) as run:
        answer_times = [perf_counter() - began for line in run.stdout or () if line.startswith("makespan")]
    print(f"solver=dispatch, the answer on screen: {answer_times[0]:.1f} s")


def print_sweeps(folder: Path) -> None:
    """Print the time and the disk space that a sweep takes for its first run, and for each further run."""
    first_seconds, first_bytes = _cost_of_sweep(folder, runs=1)
    all_seconds, all_bytes = _cost_of_sweep(folder, runs=1 + _FURTHER_RUNS)
    print(f"a sweep of one run, with its report: {first_seconds:.1f} s and {first_bytes / 1e6:.0f} MB")
    further_seconds = (all_seconds - first_seconds) / _FURTHER_RUNS
    further_bytes = (all_bytes - first_bytes) / _FURTHER_RUNS
    print(f"a further run, its 1,500 evaluations included: {further_seconds:.2f} s and {further_bytes / 1e3:.0f} kB")


def print_report(folder: Path) -> None:
    """Print how long a report on a large experiment takes. Copies of the sweep's last run stand in for its runs."""
    store = Store(f"sqlite:///{folder}/outputs/mlflow.db")
    original = next(store.records(store.experiment("lsjsp"), OURS))
    files = [file for file in folder.glob(f"outputs/sweeps/*/{_FURTHER_RUNS}/*") if file.is_file()]
    experiment = store.experiment("copies")
    cells = list(product(range(_REPORT_SEEDS), range(_REPORT_SOLVERS), range(_REPORT_PROBLEMS)))
    for number, (seed, solver, problem) in enumerate(cells):
        identity = {PROBLEM: str(problem), SHOP: str(problem), CELL: str(number)}
        labels = {"problem": f"p{problem}", "solver": f"s{solver}"}
        makespan = original.metrics["makespan"] + number // _REPORT_PROBLEMS
        copy = replace(
            original,
            tags=original.tags | identity | labels,
            metrics=original.metrics | {"makespan": makespan},
            params=original.params | {"seed": str(seed)},
        )
        is_best_of_problem = seed == solver == 0
        store.begin(experiment, copy)
        store.end(copy, files if is_best_of_problem else [])
    seconds = _seconds_of_command(folder, "report", "experiment=copies")
    print(f"a report on {len(cells):,} runs: {seconds:.1f} s")


def _roll(chromosome: Chromosome, rng: np.random.Generator) -> None:
    chromosome.sequence[:] = np.roll(chromosome.sequence, rng.integers(5))


def _seconds_of(work: Callable[[], object]) -> float:
    began = perf_counter()
    work()
    return perf_counter() - began


def _seconds_of_lower_bound(name: str) -> float:
    problem = Problem(builtin_instance(name), "shifts_seqdep")  # a new one, since a problem remembers its bound
    return _seconds_of(lambda: problem.lower_bound)


def _seconds_of_command(folder: Path, *arguments: str) -> float:
    return _seconds_of(lambda: subprocess.run([*_LSJSP, *arguments], cwd=folder, check=True, capture_output=True))


def _cost_of_sweep(folder: Path, runs: int) -> tuple[float, int]:
    """Return the seconds that a sweep takes, and the bytes that it writes."""
    bytes_before = _bytes_in(folder)
    overrides = ["solver=ga_thesis", "solver.population_size=10", f"seed=range({runs})"]
    seconds = _seconds_of_command(folder, "run", "-m", *overrides)
    return seconds, _bytes_in(folder) - bytes_before


def _bytes_in(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.rglob("*"))


def main() -> None:
    """Print the figures of the solvers, and then those of the commands."""
    large = Problem(builtin_instance("large"), "shifts_seqdep")
    print_default_runs()
    print_decoding(large)
    print_operators(large)
    print_lower_bounds()
    print_huge_shop()
    with tempfile.TemporaryDirectory() as scratch:
        print_first_answer(Path(scratch))
        print_sweeps(Path(scratch))
        print_report(Path(scratch))


if __name__ == "__main__":
    main()
