"""A suite is one experiment that runs each of its solvers on each of its problems, with several seeds."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from lsjsp.lab.config import experiments
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.overrides import key_of, quoted, take
from lsjsp.lab.config.planner import Planner
from lsjsp.lab.config.shell import words
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.tracking.records import DIVISION
from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.model.values import as_count, as_name

_PART_KEYS = ("problems", "solvers", "seeds", "overrides", "division")
_SUITE_KEYS = (*_PART_KEYS, "description", "parts", "published", "proof_seconds", "pack")
_COMMAND_LINE_KEYS = ("experiment", "seeds", "proof_seconds", "pack")  # any other is a key of its runs


@dataclass
class Suite:
    """A loaded suite has the specs of all its runs, in the order in which they are to be made."""

    composer: Composer
    specs: list[RunSpec]
    published: str  # JSON: figures from elsewhere, by problem label and column
    name: str
    proof_seconds: float
    pack: Path | None  # the results of its own solvers as a table or a .zip, where the command line names others
    refuses_pack: bool  # whether the command line has pack=null


def load_suite(arguments: Sequence[str], folders: Sequence[Path]) -> Suite:
    """Read and plan a suite. Later overrides win: the suite's, a problem's, a solver's, then the command line's."""
    given, other_arguments = take(arguments, _COMMAND_LINE_KEYS)
    division_choices = [argument for argument in other_arguments if key_of(argument) == DIVISION]
    run_overrides = [argument for argument in other_arguments if argument not in division_choices]
    file, document = experiments.load(given.get("experiment"), folders, study=False)
    planner = Planner(Composer([*folders, file.parent]))
    settings = document | given
    specs = []
    with at(file):
        _refuse_unknown_keys(document, _SUITE_KEYS)
        proof_seconds = _proof_seconds(settings)
        published = _published(document)
        for part in _chosen_parts(document, division_choices):
            part_settings = document | part | given
            common = [
                f"tracking.experiment={quoted(file.stem)}",
                "resume=true",
                f"seed=range({_seed_count(part_settings)})",
                *words(f"{document.get('overrides', '')} {part.get('overrides', '')}"),
            ]
            specs += _plan_part(planner, part_settings, common, run_overrides)
    specs.sort(key=lambda spec: spec.seed)  # so that a suite that is cut short has seen every problem
    pack = None
    if settings.get("pack") and "solver" in map(key_of, run_overrides):
        pack_folder = Path() if "pack" in given else file.parent
        pack = pack_folder / str(settings["pack"])
    refuses_pack = "pack" in given and not given["pack"]
    return Suite(planner.composer, specs, json.dumps(published), file.stem, proof_seconds, pack, refuses_pack)


def _plan_part(
    planner: Planner, settings: Mapping[str, Any], common: Sequence[str], run_overrides: Sequence[str]
) -> list[RunSpec]:
    """Return the specs of one block of problems and solvers."""
    tags = {DIVISION: as_name(settings["division"], "division")} if "division" in settings else {}
    problems = experiments.entries(settings.get("problems"), "problems")
    solvers = experiments.entries(settings.get("solvers"), "solvers")
    # A label would lie once the command line has replaced what it names.
    replaced = set(map(key_of, run_overrides))
    if replaced & {"instance", "variant"}:
        problems = [("", overrides) for _, overrides in problems]
    if "solver" in replaced:
        solvers = [("", overrides) for _, overrides in solvers]
    specs = []
    for (problem_label, problem), (solver_label, solver) in product(problems, solvers):
        cells = planner.composer.cells([*common, *problem, *solver, *run_overrides])
        with at(" ".join([*problem, *solver])):
            specs += [planner.spec(cell, problem_label, solver_label) for cell in cells]
    return [replace(spec, tags={**spec.tags, **tags}) for spec in specs]


def _chosen_parts(document: Mapping[str, Any], choices: Sequence[str]) -> list[dict[str, Any]]:
    """Return the parts in the divisions that the last of the `choices`, such as division=a,b, names, or else all."""
    parts = _parts(document)
    if not choices:
        return parts
    divisions = [part.get(DIVISION, document.get(DIVISION)) for part in parts]
    known = [str(division) for division in divisions if division is not None]
    if not known:
        raise InputError("this suite has no divisions; leave out division")
    chosen = choices[-1].partition("=")[2].split(",")
    for name in chosen:
        if name not in known:
            raise InputError(f"there is no division {show(name)}; {suggest(name, dict.fromkeys(known))}")
    return [part for part, division in zip(parts, divisions, strict=True) if division in chosen]


def _parts(document: Mapping[str, Any]) -> list[dict[str, Any]]:
    parts = document.get("parts", [{}])
    if not isinstance(parts, list) or not parts or not all(isinstance(part, dict) for part in parts):
        raise InputError("parts must be a list of mappings")
    for part in parts:
        _refuse_unknown_keys(part, _PART_KEYS)
    return parts


def _seed_count(settings: Mapping[str, Any]) -> int:
    written = str(settings.get("seeds", 1))
    return as_count(int(written) if written.isdecimal() else written, "seeds", most=100_000)


def _proof_seconds(settings: Mapping[str, Any]) -> float:
    written = str(settings.get("proof_seconds", 0))
    if not re.fullmatch(r"\d+(\.\d+)?", written):
        raise InputError(f"proof_seconds must be a number, 0 or more, not {show(written)}")
    return float(written)


def _published(document: Mapping[str, Any]) -> dict[str, Any]:
    published = document.get("published", {})
    if not isinstance(published, dict) or not all(isinstance(figures, dict) for figures in published.values()):
        raise InputError("published must map each problem's label to its figures")
    return published


def _refuse_unknown_keys(document: Mapping[str, Any], known: Sequence[str]) -> None:
    for key in document:
        if key not in known:
            raise InputError(f"unknown key {show(key)}; {suggest(key, known)}")
