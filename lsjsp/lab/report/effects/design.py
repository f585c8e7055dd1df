"""A sweep as a factorial experiment: which factors were varied, on which blocks, and the value of each cell."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from lsjsp.lab.report.budget_groups import by_budget
from lsjsp.lab.report.names import (
    UNSET,
    chosen_instance,
    differing_keys,
    ordered_levels,
    problem_settings,
    shown_values,
    swept_settings,
)
from lsjsp.lab.tracking.records import DIVISION

BLOCK = "block"
SOLVER = "solver"
_ABSENT = ""  # the level of a setting that a run's solver does not have


class Factor(NamedTuple):
    """A factor is a key of the command line that was swept. Changes are measured from the first of its `levels`."""

    key: str
    levels: tuple[str, ...]

    @property
    def labels(self) -> dict[str, str]:
        """Return how each level is shown."""
        return dict(zip(self.levels, shown_values(self.key, self.levels), strict=True))


@dataclass(frozen=True)
class Design:
    """A design has the runs with one objective and one budget. Its `name` is empty if there is no other.

    `cells` has a row for each block and each combination of levels in which all runs found a schedule, with the
    number of `runs` and their mean `response`. That is the logarithm of the objective if the design `is_relative`, so
    that effects are ratios and a small shop weighs as much as a large one. Blocks are instances, or else the seeds.
    """

    name: str
    objective: str
    factors: list[Factor]
    cells: pd.DataFrame
    block_noun: str
    is_relative: bool
    runs: pd.DataFrame


def designs_of(frame: pd.DataFrame) -> list[Design]:
    """Return a design for each objective and budget under which something other than the solver was swept.

    Fronts have no single value to compare, and a suite with divisions has its own tables.
    """
    if DIVISION in frame:
        return []
    frame = frame[~frame["_front"]].sort_values("started", kind="stable")
    is_relative = bool(frame.loc[frame["_solved"], "_value"].gt(0).all())
    designs = (_design(name, runs, is_relative) for name, runs in _comparable_runs(frame))
    return [design for design in designs if design]


def _comparable_runs(frame: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    has_several_objectives = frame["minimised"].nunique() > 1
    for budget, budget_runs in by_budget(frame).items():
        for objective, runs in budget_runs.groupby("minimised", sort=False):
            words = [budget, f"the objective {objective}" if has_several_objectives else ""]
            yield " and ".join(filter(None, words)), runs


def _design(name: str, runs: pd.DataFrame, is_relative: bool) -> Design | None:
    settings = [problem_settings(record.params) for record in runs["_record"]]
    instances = [chosen_instance(values) or shop for values, shop in zip(settings, runs["_shop"], strict=True)]
    levels = _levels_of_problems(settings, instances) | _levels_of_solvers(runs)
    if not levels.keys() - {SOLVER}:
        return None
    table = pd.DataFrame(levels, runs.index)
    values = runs["_value"].where(runs["_solved"])
    table["response"] = np.log(values) if is_relative else values
    has_several_instances = len(set(instances)) > 1
    seeds_differ = table.groupby(list(levels))["response"].nunique().max() > 1
    # Seeds that all give the same values, as a deterministic solver's do, are one sample.
    seeds_are_blocks = seeds_differ and not has_several_instances
    table[BLOCK] = runs["seed"] if seeds_are_blocks else instances

    cells = table.groupby([BLOCK, *levels], as_index=False)["response"].agg(response="mean", runs="size", done="count")
    cells = cells[cells["done"] == cells["runs"]]
    factors = []
    for key, run_levels in levels.items():
        solved_levels = set(cells[key]) - {_ABSENT}
        factors.append(Factor(key, tuple(ordered_levels(level for level in run_levels if level in solved_levels))))
    return Design(
        name=name,
        objective=runs["minimised"].iloc[0],
        factors=factors,
        cells=cells,
        block_noun="seed" if seeds_are_blocks else "instance",
        is_relative=is_relative,
        runs=runs,
    )


def _levels_of_problems(settings: list[dict[str, str]], instances: list[str]) -> dict[str, list[str]]:
    """Return each run's level, for each key of the problem that varies on some instance."""
    by_instance: dict[str, list[dict[str, str]]] = {}
    for instance, values in zip(instances, settings, strict=True):
        by_instance.setdefault(instance, []).append(values)
    keys = sorted({key for instance_settings in by_instance.values() for key in differing_keys(instance_settings)})
    return {key: [values.get(key, UNSET) for values in settings] for key in keys}


def _levels_of_solvers(runs: pd.DataFrame) -> dict[str, list[str]]:
    """Return each run's level, for each swept setting, and for the solver if there are several."""
    records = runs["_record"].tolist()
    keys = sorted({key for solver_keys in swept_settings(records).values() for key in solver_keys})
    levels = {key: [record.params.get(key, _ABSENT) for record in records] for key in keys}
    solvers = [record.tags["solver"] for record in records] if keys else runs["solver"].tolist()
    if len(set(solvers)) > 1:
        levels[SOLVER] = solvers
    return levels
