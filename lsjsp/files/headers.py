"""Taking a header apart: its words, and the unit that it names."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from lsjsp.files.cells import Cell, folded

_LENGTHS: dict[str, Fraction | int] = {
    "ms|msecs?|milliseconds?|milisegundos?": Fraction(1, 1000),
    "s|secs?|seconds?|segs?|segundos?": 1,
    "m|mn|mins?|minutes?|minutos?": 60,
    "h|hs|hrs?|hours?|horas?": 3600,
    "d|days?|dias?": 86400,
    "wks?|weeks?|semanas?": 604800,
}
_TIME = "|".join(_LENGTHS)
_PIECE = r"pcs?|pces?|pieces?|parts?|units?|items?|ea|each|u|un|uds?|unid|unidad(?:es)?|piezas?|pzs?|pzas?|p"
_LOT = "lots?|batch|lote|order|pedido|job"
_RATE = re.compile(rf"(?:\b(?:{_PIECE}) (?:per )?|\bper )({_TIME})$")
_DURATION = re.compile(rf"(?:\b(?:in|en) )?\b({_TIME})\b(?: per(?: (\d+|k))?(?: (?:{_PIECE}|({_LOT})))?\b)?")
_PER = re.compile(rf"\bper (?:(\d+)\b(?: (?:{_PIECE})\b)?|({_LOT})\b)")
_CLOCK = re.compile(r"(?<![a-z])\[?(h+\]?:mm(:ss)?|m+\]?:ss)\b")
_GLUED = re.compile(r"(?<=time|etup|empo|ycle|iclo|cion)(minutes|minutos|mins?|seconds|secs?|seg|hours|horas|hrs?)$")
_SHORT = {"uph": "pcs per h", "pph": "pcs per h", "upm": "pcs per min", "por": "per", "x": "per"}
_LINKS = ("de", "del", "of", "the", "la", "el")


class Unit(NamedTuple):
    """A value is `seconds` long for so many `pieces`; or, as a `rate`, it is the pieces made in that time."""

    seconds: Fraction | None = None
    pieces: int = 1
    rate: bool = False
    per_lot: bool = False
    clock: str = ""  # h:mm or m:ss


class Header(NamedTuple):
    text: str
    words: tuple[str, ...]  # up to any bracket
    stem: str  # those words without the unit, run together
    unit: Unit

    @property
    def key(self) -> str:
        return "".join(self.words)


@lru_cache(maxsize=4096)
def header_of(cell: Cell) -> Header:
    """`CycleTime_Min` has the words cycle, time and min, the stem cycletime, and the unit minutes."""
    written = str(cell)
    name, bracket = (re.split(r"[(\[]", written[:120], maxsplit=1) + [""])[:2]  # noqa: RUF005
    clock = _CLOCK.search(folded(written))
    words, (inner, _) = _words(name), _unit(" ".join(_words(_CLOCK.sub("", folded(bracket)))))
    outer, stem = _unit(" ".join(_words(_CLOCK.sub("", folded(name))) if clock else words))
    unit = inner if inner.seconds else outer
    unit = unit._replace(pieces=max(inner.pieces, outer.pieces), per_lot=inner.per_lot or outer.per_lot)
    return Header(written, words, stem, unit._replace(clock=("h:mm" if "h" in clock[0] else "m:ss") if clock else ""))


def unit_alone(cell: Cell) -> Unit | None:
    """Of a cell that holds a unit of time and nothing else."""
    header = header_of(cell)
    return header.unit if not header.stem and (header.unit.seconds or header.unit.clock) else None


def _words(name: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)", " ", name)
    found = re.findall(r"[^\W_]+", re.sub(r"(?<=\d)[.,](?=\d{3})", "", folded(spaced)).replace("/", " per "))
    words = " ".join(_GLUED.sub(r" \1", _SHORT.get(word, word)) for word in found).split()
    return tuple(word for i, word in enumerate(words) if word not in _LINKS or not 0 < i < len(words) - 1)


def _unit(words: str) -> tuple[Unit, str]:
    """And the other words, run together."""
    unit, found = Unit(), _RATE.search(words)
    if found:
        unit = Unit(_seconds(found[1]), rate=True)
    elif found := next(reversed(list(_DURATION.finditer(words))), None):
        unit = Unit(_seconds(found[1]), 1000 if found[2] == "k" else int(found[2] or 1) or 1, per_lot=bool(found[3]))
    rest = words[: found.start()] + words[found.end() :] if found else words
    if per := _PER.search(rest):
        unit, rest = unit._replace(pieces=int(per[1] or 1) or 1, per_lot=bool(per[2])), rest.replace(per[0], "")
    return unit, re.sub(rf"\bper (?:{_PIECE})\b", "", rest).replace(" ", "")


def _seconds(word: str) -> Fraction:
    return next(Fraction(length) for names, length in _LENGTHS.items() if re.fullmatch(names, word))


@dataclass(frozen=True)
class Meaning:
    """The spellings of a column, as patterns for a header's words run together.

    `usual` ones go before `rare` ones, and either may stand between `fillers`. A header that only resembles them
    has one of the `hints` among its words.
    """

    kind: str = "text"  # or name, number, time, or moment: a time that may be a date
    usual: str = ""
    rare: str = ""
    fillers: str = ""
    hints: str = ""

    @cached_property
    def _patterns(self) -> list[tuple[int, re.Pattern[str]]]:
        plain, named = f"(?:{self.fillers}){{0,3}}", f"(?:{self.fillers}|names?|nombre|desc|descrip[ct]ion){{0,3}}"
        forms = [(self.usual, plain), (self.rare, plain), (self.usual, named), (self.rare, named)]
        return [
            (rank, re.compile(f"{around}(?:{core}){around}"))
            for rank, (core, around) in enumerate(forms if self.kind == "name" else forms[:2], 1)
            if core
        ]

    def rank(self, name: str, header: Header) -> int | None:
        """0 for the column's own name, and more the less usual the spelling is."""
        keys = (header.key, header.stem) if self.kind in ("time", "moment") else (header.key,)
        if header.key == name.replace("_", ""):
            return 0
        if not header.key:
            return None
        return next((rank for rank, pattern in self._patterns if any(map(pattern.fullmatch, keys))), None)
