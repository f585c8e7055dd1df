"""Suites and studies are YAML files in a folder `experiments`, the user's or ours."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lsjsp.files.disk import read_text
from lsjsp.files.formats.markup import parse_yaml
from lsjsp.lab.config.composing import shipped
from lsjsp.lab.config.overrides import expand
from lsjsp.lab.config.shell import words
from lsjsp.model.errors import InputError, at, show, suggest

_ENDINGS = (".yaml", ".yml")


def available(folders: Sequence[Path] = ()) -> dict[str, Path]:
    """Return the file of each experiment by its name. A user's file hides a shipped one of the same name."""
    places = [*folders, *(folder / "experiments" for folder in folders), Path("experiments"), shipped("experiments")]
    files: dict[str, Path] = {}
    for place in reversed(places):
        if place.is_dir():
            files |= {file.stem: file for file in place.iterdir() if file.suffix in _ENDINGS}
    return dict(sorted(files.items()))


def load(name: object, folders: Sequence[Path], study: bool) -> tuple[Path, dict[str, Any]]:
    """Return the file and the content of a study or a suite. `name` is that of a known one, or a path."""
    known = available(folders)
    if name is None:
        raise InputError(f"name an experiment, as experiment=NAME; there are {', '.join(known)}")
    file = Path(str(name)) if str(name).endswith(_ENDINGS) else known.get(str(name))
    if file is None:
        raise InputError(f"unknown experiment {show(name)}; {suggest(name, known)}")
    with at(file):
        document = parse_yaml(read_text(file))
        if not isinstance(document, dict):
            raise InputError(f"expected a mapping of settings, not {show(document)}")
        is_study = "space" in document or "base" in document
        if study and not is_study:
            raise InputError("this has no search space; run it with lsjsp bench")
        if is_study and not study:
            raise InputError("this is a tuning study; run it with lsjsp tune")
    return file, document


def entries(value: Any, key: str) -> list[tuple[str, list[str]]]:
    """Return labels and overrides, from a mapping of labels to lines of overrides, or from a list of such lines."""
    labelled_lines = []
    if isinstance(value, dict):
        labelled_lines = list(value.items())
    elif isinstance(value, list):
        labelled_lines = [("", line) for line in value]
    if not labelled_lines or not all(isinstance(line, str) for _, line in labelled_lines):
        raise InputError(f"{key} must be a list of override lines, or a mapping from labels to such lines")
    labelled_overrides = [(label, words(line)) for label, line in labelled_lines]
    for label, overrides in labelled_overrides:
        without_seeds = [override for override in overrides if not override.startswith("seed=")]
        if label and len(expand(without_seeds)) > 1:
            raise InputError(f"{key}: {show(label)} names one thing, so it cannot sweep; make {key} a list")
    return labelled_overrides
