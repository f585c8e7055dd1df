"""Finding and reading the YAML files of suites and studies."""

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
    """By name. The user's own come before the shipped ones."""
    places = [*folders, *(folder / "experiments" for folder in folders), Path("experiments"), shipped("experiments")]
    files = [
        file for place in reversed(places) if place.is_dir() for file in place.iterdir() if file.suffix in _ENDINGS
    ]
    return dict(sorted({file.stem: file for file in files}.items()))


def load(name: object, folders: Sequence[Path], study: bool) -> tuple[Path, dict[str, Any]]:
    """`name` is that of a known experiment, or the path of a file."""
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
        if ("space" in document) != study:
            kind, command = ("has no search space", "bench") if study else ("is a tuning study", "tune")
            raise InputError(f"this {kind}; run it with lsjsp {command}")
    return file, document


def entries(value: Any, what: str) -> list[tuple[str, list[str]]]:
    """Labels and overrides, from a mapping of labels to lines of overrides, or a list of such lines."""
    pairs = (
        list(value.items())
        if isinstance(value, dict)
        else [("", line) for line in value]
        if isinstance(value, list)
        else []
    )
    if not pairs or not all(isinstance(line, str) for _, line in pairs):
        raise InputError(f"{what} must be a list of override lines, or a mapping from labels to such lines")
    found = []
    for label, line in pairs:
        arguments = words(line)
        if label and len(expand(argument for argument in arguments if not argument.startswith("seed="))) > 1:
            raise InputError(f"{what}: {show(label)} names one thing, so it cannot sweep; make {what} a list")
        found.append((label, arguments))
    return found
