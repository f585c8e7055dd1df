"""What a pack or another outputs folder offers, once all of it is checked. No store is opened, and nothing is run."""

import copy
import os
import re
import shutil
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

from lsjsp.files import results
from lsjsp.files.python import Definition
from lsjsp.lab.report.results_table import ENDING
from lsjsp.lab.report.runs import tabulate_runs
from lsjsp.lab.sharing import layout
from lsjsp.lab.sharing.pack import gather
from lsjsp.lab.sharing.recheck import Rechecked, recheck
from lsjsp.lab.tracking import reference
from lsjsp.lab.tracking.reference import Reference
from lsjsp.lab.tracking.references import References
from lsjsp.model import limits
from lsjsp.model.errors import InputError, InvalidResultError, at, show, suggest
from lsjsp.model.problem import Problem
from lsjsp.model.values import as_name

# What reading a file raises when it holds something else than it should.
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, OSError, RecursionError)
_MOST_COPIED_BYTES = 10 * limits.PACK_BYTES  # with each run's own copy of its instance and source


@dataclass
class Offer:
    """Checked runs and published figures, each by the experiment that they go to, and each problem's best reference."""

    runs: dict[str, list[Rechecked]]
    published: dict[str, dict[str, Any]]
    references: list[tuple[Problem, Reference]]


def read_offer(
    source: Path, folder: Path, only: str | None, into: str | None, trusted: Mapping[str, Definition]
) -> Offer:
    """Unpack a source into an empty folder and check it, or raise an InputError that says what is wrong with it.

    `only` picks one experiment of the source, and `into` is the experiment that the runs go to.
    """
    with at(source):
        _unpack(source, folder)
        manifest = layout.read_manifest(folder)
        with _refusing_damage(layout.MANIFEST):
            published = _published_figures(manifest)
            if only and only not in published:
                raise InputError(f"it has no experiment {show(only)}; {suggest(only, published)}")
            targets = {name: into or name for name in published}
            runs = defaultdict(list)
            for experiment, run in _checked_runs(folder, manifest, only, trusted):
                runs[targets[experiment]].append(run)
        with _refusing_damage("a run's record"):  # no report may trip over one later
            records = {name: [copy.deepcopy(run.record) for run in offered] for name, offered in runs.items()}
            tabulate_runs(records, References(folder / "none"))
        references = _checked_references(folder, list(chain(*runs.values())))
    return Offer(dict(runs), {targets[name]: figures for name, figures in published.items()}, references)


@contextmanager
def _refusing_damage(what: str) -> Iterator[None]:
    """Turn any failure to read something into an InputError that names it."""
    try:
        yield
    except InputError:
        raise
    except (*_MALFORMED, InvalidResultError):
        raise InputError(f"{what} is damaged; {layout.ASK_AGAIN}") from None


def _unpack(source: Path, folder: Path) -> None:
    if not source.exists():
        raise InputError("no such file or folder; give a pack, or another outputs folder")
    if source.name.lower().endswith(ENDING):
        raise InputError("a table of results has no schedules to check and merge; give it to lsjsp bench, as pack=FILE")
    with _refusing_damage("its store"):
        if source.is_dir():
            gather(source, folder)
        else:
            layout.unzip(source, folder)


def _published_figures(manifest: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    return {
        as_name(name, "an experiment"): {label: dict(row) for label, row in figures.items()}
        for name, figures in manifest["experiments"].items()
    }


def _checked_runs(
    folder: Path, manifest: Mapping[str, Any], only: str | None, trusted: Mapping[str, Definition]
) -> Iterator[tuple[str, Rechecked]]:
    """Yield each run of the manifest after its check, with the name of its experiment."""
    copied_bytes = 0
    for number, entry in enumerate(manifest["runs"]):
        if only not in (None, entry["experiment"]):
            continue
        run_folder = folder / layout.RUNS / str(number)
        with _refusing_damage(f"run {number}"):
            _copy_shared_files(folder, run_folder, entry)
            copied_bytes += sum(file.stat().st_size for file in results.files_in(run_folder))
            limits.within(copied_bytes, _MOST_COPIED_BYTES, "bytes of runs' files", "ask for smaller packs")
            try:
                run = recheck(run_folder, bool(entry["instance"]), trusted)
            except InputError as error:
                cause = str(error).replace(f"{run_folder}{os.sep}", "")
                raise InputError(f"run {number} fails its check: {cause}; {layout.ASK_AGAIN}") from None
        yield entry["experiment"], run


def _copy_shared_files(folder: Path, run_folder: Path, entry: Mapping[str, Any]) -> None:
    """Give a run its instance and its solver's source."""
    instance = entry["instance"]
    solver = entry["solver"]
    if not all(name is None or re.fullmatch(layout.DIGEST, name) for name in (instance, solver)):
        raise ValueError("a name in the manifest is no digest")
    if instance:
        shutil.copyfile(folder / layout.INSTANCES / f"{instance}.json", run_folder / results.INSTANCE)
    if solver:
        shutil.copytree(folder / layout.SOLVERS / solver, run_folder / results.SOURCE)


def _checked_references(folder: Path, runs: list[Rechecked]) -> list[tuple[Problem, Reference]]:
    """Return each problem with the best of the pack's reference and its runs."""
    best: dict[str, tuple[Problem, Reference]] = {}
    for run in runs:
        if run.problem and run.found and run.record.solved:
            fingerprint = run.problem.fingerprint
            known = best[fingerprint][1] if fingerprint in best else _packed_reference(folder, run.problem)
            best[fingerprint] = (run.problem, known.merged(run.found))
    return list(best.values())


def _packed_reference(folder: Path, problem: Problem) -> Reference:
    file = folder / layout.REFERENCES / f"{problem.fingerprint}.json"
    if not file.exists():
        return Reference()
    with _refusing_damage(f"the reference of {problem.instance.name} {problem.variant}"):
        packed, _ = reference.read(file)
        if packed.checked(problem) != packed:
            raise ValueError("its schedule does not have its value")
        return replace(packed, value_by=f"{packed.value_by[: limits.NAME_LENGTH]} (merged)", cell=str(packed.cell))
