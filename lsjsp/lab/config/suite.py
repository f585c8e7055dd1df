"""A suite: problems × solvers × seeds, as one experiment."""

import json
import re
from collections.abc import Sequence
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
_KEYS = (*_PART_KEYS, "description", "parts", "published", "proof_seconds", "pack")


@dataclass
class Suite:
    composer: Composer
    specs: list[RunSpec]
    published: str  # JSON: figures from elsewhere, by problem label and column
    name: str
    proof_seconds: float
    pack: Path | None  # the results of its own solvers, where the command line names others


def load_suite(arguments: Sequence[str], folders: Sequence[Path]) -> Suite:
    """Later overrides win: the suite's, a problem's, a solver's, then the command line's."""
    own, rest = take(arguments, ("experiment", "seeds", "proof_seconds", "pack"))
    file, document = experiments.load(own.get("experiment"), folders, study=False)
    planner = Planner(Composer([*folders, file.parent]))
    specs, replaced = list[RunSpec](), set(map(key_of, rest))
    with at(file):
        _known_keys(document, _KEYS)
        proof = str((document | own).get("proof_seconds", 0))
        if not re.fullmatch(r"\d+(\.\d+)?", proof):
            raise InputError(f"proof_seconds must be a number, 0 or more, not {show(proof)}")
        published = document.get("published", {})
        if not isinstance(published, dict) or not all(isinstance(row, dict) for row in published.values()):
            raise InputError("published must map each problem's label to its figures")
        parts = document.get("parts", [{}])
        if not isinstance(parts, list) or not parts or not all(isinstance(part, dict) for part in parts):
            raise InputError("parts must be a list of mappings")
        for part in parts:
            _known_keys(part, _PART_KEYS)
            settings = document | part | own
            count = str(settings.get("seeds", 1))
            seeds = as_count(int(count) if count.isdecimal() else count, "seeds", most=100_000)
            common = [f"tracking.experiment={quoted(file.stem)}", "resume=true", f"seed=range({seeds})"]
            common += words(f"{document.get('overrides', '')} {part.get('overrides', '')}")
            division = {DIVISION: as_name(settings["division"], "division")} if "division" in settings else {}
            problems, solvers = (experiments.entries(settings.get(key), key) for key in ("problems", "solvers"))
            for (problem_label, problem), (solver_label, solver) in product(problems, solvers):
                # A label would lie once the command line has replaced what it names.
                labels = (
                    "" if replaced & {"instance", "variant"} else problem_label,
                    "" if "solver" in replaced else solver_label,
                )
                cells = planner.composer.cells([*common, *problem, *solver, *rest])
                with at(" ".join([*problem, *solver])):
                    made = (planner.spec(cell, *labels) for cell in cells)
                    specs += [replace(spec, tags={**spec.tags, **division}) for spec in made]
    specs.sort(key=lambda spec: spec.seed)  # so that a suite that is cut short has seen every problem
    pack = (document | own).get("pack") if "solver" in replaced else None
    folder = Path() if "pack" in own else file.parent
    return Suite(
        planner.composer, specs, json.dumps(published), file.stem, float(proof), folder / str(pack) if pack else None
    )


def _known_keys(document: dict[str, Any], keys: Sequence[str]) -> None:
    for key in document:
        if key not in keys:
            raise InputError(f"unknown key {show(key)}; {suggest(key, keys)}")
