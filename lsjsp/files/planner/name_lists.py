"""Cells that name several things: any one of them, as `Mill 1, Mill 2` does, or all at once, as `Saw + Ann` does."""

import re

from lsjsp.files.sheets.cells import Cell
from lsjsp.files.vocabulary import any_of, remembered, says

_NUMBERING = re.compile(r"[\W_]*(\d+|\b[A-Z])$")


@remembered
def between_choices() -> re.Pattern[str]:
    """Return the pattern of what stands between things of which any one will do."""
    return re.compile(rf"\s*[,;|/]\s*(?:(?:{any_of('or')}) )?|\s+(?:{any_of('or')}|OR|ó)\s+")


@remembered
def between_partners() -> re.Pattern[str]:
    """Return the pattern of what stands between things that work together."""
    return re.compile(rf"\s*[+&]\s*|\s+(?:{any_of('with')})\s+")


def choices_in(text: str) -> list[str]:
    """Return what a text names, if it is read as a list of choices."""
    return [part for part in between_choices().split(text) if part] or [text]


def partners_in(text: str) -> list[str]:
    """Return what a text names, if it is read as things that work together."""
    return [part for part in between_partners().split(text) if part] or [text]


def names_in(text: str) -> list[str]:
    """Return all the names in a text, however they are joined."""
    return [name for choice in choices_in(text) for name in (choice, *partners_in(choice))]


def split_numbering(name: str) -> tuple[str, str]:
    """Return the two parts of a name such as `Lathe 2` or `Press B`. The second may be empty."""
    found = _NUMBERING.search(name)
    return (name[: found.start()], found[1]) if found else (name, "")


def helper_kind(name: Cell) -> str | None:
    """Return `person` for a name such as Fitter or 2 operators, `tool` for one such as Die 7, and else None."""
    stem, _ = split_numbering(str(name).lstrip("0123456789 "))
    return next((kind for kind in ("person", "tool") if says(kind, stem)), None)
