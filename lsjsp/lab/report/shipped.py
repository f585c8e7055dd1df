"""Adding the results that ship with a suite to an experiment's own runs, in memory alone.

The experiment only remembers where its suite's table is. A shipped result has no schedule that could be checked here,
so it is measured against the references after those are settled, and never changes them.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from lsjsp.lab.config.composing import shipped
from lsjsp.lab.report.results_table import read_table
from lsjsp.lab.tracking.flags import FLAGS, overspent
from lsjsp.lab.tracking.gap_updates import UpdatedGaps
from lsjsp.lab.tracking.gaps import GapBasis, horizon, standing
from lsjsp.lab.tracking.records import CELL, DEFAULTS, DIVISION, PROBLEM, SHOP, Limits, Record
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError

SHIPPED = "lsjsp.shipped"  # the tag of a shipped result: the name of its table's file
_TABLE = "lsjsp.table"  # the tag of an experiment: the path of its table, or the file's name if it comes with lsjsp
_PROBLEM_TAGS = ("problem", DIVISION, SHOP)

_Race = tuple[str, Limits]
"""A problem's fingerprint and a budget. Only runs that agree in both are compared."""


def remember_table(store: Store, experiment: str, table: Path | None) -> None:
    """Make every later report on an experiment read this table, or none."""
    if table:
        table = table.resolve()
        is_ours = table.parent == shipped("experiments").resolve()
        store.tag_experiment(experiment, _TABLE, table.name if is_ours else str(table))
    elif _TABLE in store.experiment_tags(experiment):
        store.untag_experiment(experiment, _TABLE)


def table_of_experiment(store: Store, experiment: str) -> Path | None:
    """Return the table that an experiment remembers."""
    place = store.experiment_tags(experiment).get(_TABLE)
    return shipped("experiments") / place if place else None  # an absolute path replaces the folder


def joining(results: Iterable[Record], entered: Iterable[tuple[str, Limits, str]]) -> list[Record]:
    """Return the results whose fingerprint, budget and seed are among those `entered`."""
    wanted = set(entered)
    return [result for result in results if (*_race(result), result.params["seed"]) in wanted]


def shipped_results(
    tables: Mapping[str, Path], records: Mapping[str, Sequence[Record]], gaps: UpdatedGaps
) -> dict[str, list[Record]]:
    """Return the shipped results that join each experiment, with their gaps.

    Those are the results for the problems, budgets and seeds of its own runs. A solver that has been run here on a
    problem gets none for that problem. If a table cannot be read, `gaps` gets a warning.
    """
    entrants = _by_race(record for runs in records.values() for record in runs)
    joined = {}
    for experiment, table in tables.items():
        try:
            results = read_table(table)
        except InputError as error:
            gaps.warnings.append(f"The shipped results are left out, until lsjsp bench finds their table. {error}.")
            continue
        runs = [record for record in records[experiment] if record.tags[PROBLEM] in gaps.bases]
        runs_by_race = _by_race(runs)
        joined[experiment] = [
            _measured(result, runs_by_race[_race(result)], gaps.bases[result.tags[PROBLEM]], table)
            for result in joining(results, ((*_race(run), run.params.get("seed", "0")) for run in runs))
            if not any(_is_same_solver(run, result) for run in entrants[_race(result)])
        ]
        for result in joined[experiment]:
            entrants[_race(result)].append(result)
    return joined


def _race(record: Record) -> _Race:
    return record.tags[PROBLEM], record.budget


def _by_race(records: Iterable[Record]) -> dict[_Race, list[Record]]:
    by_race = defaultdict(list)
    for record in records:
        by_race[_race(record)].append(record)
    return by_race


def _is_same_solver(run: Record, result: Record) -> bool:
    """Tell whether a run has a shipped solver's settings. A search constant at its default of today differs in none."""
    if run.params.get("solver.name") != result.params.get("solver.name"):
        return False
    defaults = run.tags.get(DEFAULTS, "")
    shared_keys = [key for key in result.params if key.startswith("solver.") and key in run.params]
    return all(run.params[key] == result.params[key] or f'"{key}"' in defaults for key in shared_keys)


def _measured(result: Record, peers: Sequence[Record], basis: GapBasis, table: Path) -> Record:
    """Return a shipped result with its gap, and with its problem as the runs that were made here describe it."""
    peer = max(peers, key=lambda run: run.started)
    params = {
        key: value for key, value in peer.params.items() if key.startswith(("instance.", "variant.", "objective."))
    }
    tags = result.tags | {key: peer.tags[key] for key in _PROBLEM_TAGS if key in peer.tags}
    record = replace(result, params=params | result.params, tags=tags | {CELL: "", SHIPPED: table.name})
    if record.solved:
        metrics, gap_tags = standing(record, basis, horizon(peers))
        record.metrics |= metrics
        record.tags |= gap_tags | {FLAGS: overspent(record) or _impossible(record, basis)}
    return record


def _impossible(record: Record, basis: GapBasis) -> str:
    """Return the flag of a result that is better than a proven optimum or a lower bound."""
    is_impossible = basis.against != "best_known" and record.metrics["gap_absolute"] < 0
    return f"is shipped with a value below the {basis}" if is_impossible else ""
