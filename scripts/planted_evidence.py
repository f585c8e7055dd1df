"""Print the figures of docs/benchmarks.md that show the planted library to be a real test.

On the library's test half, each solver runs on a shop and on a shuffled copy of it, and `ga` with one lot for each job.
"""

import random
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product

import pandas as pd

from lsjsp import Budget, Instance, Problem, solve
from lsjsp.instances.edits import with_jobs
from lsjsp.instances.planted.library import LIBRARY_SIZE, planted_shop
from lsjsp.lab.report.statistics import half_width
from lsjsp.model.problem import VARIANTS

_SOLVERS = ("dispatch", "ga_thesis", "genetic", "ga")
_SECONDS = (0.5, 1, 2)  # for each third of the library
_CORES = 2


def shuffled(shop: Instance, seed: int) -> Instance:
    """Return the same shop with its jobs and machines in another order."""
    rng = random.Random(seed)
    places = rng.sample(range(len(shop.jobs)), len(shop.jobs))
    shop = with_jobs(shop, places, [shop.jobs[place] for place in places])
    return replace(shop, machines=rng.sample(shop.machines, len(shop.machines)))


def gaps(number: int, variant: str) -> dict[str, object]:
    """Return each run's gap in percent, or None where it found no schedule."""
    planted = planted_shop(variant, number)
    size = (number - 1) * len(_SECONDS) // LIBRARY_SIZE

    def gap(shop: Instance, solver: str) -> float | None:
        makespan = solve(Problem(shop, variant), solver, Budget(_SECONDS[size])).makespan
        return None if makespan is None else 100 * float(makespan) / float(planted.schedule.makespan) - 100

    row: dict[str, object] = {"size": size, "variant": variant}
    for solver in _SOLVERS:
        row[solver] = gap(planted.instance, solver)
        row[f"{solver} shuffled"] = gap(shuffled(planted.instance, number), solver)
    row["ga one lot"] = gap(planted.instance.override(max_lots=1), "ga")
    return row


def main() -> None:
    """Solve the test half of the library, and print what shuffling and whole jobs do to the gaps."""
    numbers, variants = zip(*product(range(2, LIBRARY_SIZE + 1, 2), VARIANTS), strict=True)
    with ProcessPoolExecutor(_CORES) as pool:
        table = pd.DataFrame(pool.map(gaps, numbers, variants))
    for solver in _SOLVERS:
        changes = (table[f"{solver} shuffled"] - table[solver]).dropna()
        print(
            f"{solver}: mean gap {table[solver].mean():.1f}, least {table[solver].min():.1f}; shuffling adds "
            f"{changes.mean():.2f} ± {half_width(changes.tolist()):.2f} on {len(changes)} problems"
        )
    print(f"One lot is worse on {(table['ga one lot'] > table['ga']).sum()} of {len(table)} problems.")
    print(table.groupby(["size", "variant"])[["ga", "ga one lot"]].mean().round(1))


if __name__ == "__main__":
    main()
