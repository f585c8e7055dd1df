"""Taking a header apart: its words, and the unit that it names."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from lsjsp.files.sheets.cells import Cell, folded
from lsjsp.files.vocabulary import contains, cores, remembered, vocabulary, words_of

DAY, WEEK = 86400, 7 * 86400
_LENGTHS = {"milliseconds": Fraction(1, 1000), "seconds": Fraction(1), "minutes": Fraction(60), "hours": Fraction(3600)}
_LENGTHS |= {"whole_days": Fraction(DAY), "work_days": Fraction(DAY), "weeks": Fraction(WEEK)}
_CLOCK = re.compile(r"(?<![a-z])\[?(h+\]?:mm(:ss)?|m+\]?:ss)\b")
_SHORT = {"uph": "pcs per h", "pph": "pcs per h", "upm": "pcs per min"}
_TIMED = ("time", "setup", "unit_time", "duration")  # the terms that a unit may be glued to
SAID, PER_TIME, UNJOINED = "pcs/h", "/h", "pcs h"  # how a header may hint at a rate


class Unit(NamedTuple):
    """A value is `seconds` long for so many `pieces`; or, as a `rate`, it is the pieces made in that time."""

    seconds: Fraction | None = None
    pieces: int = 1
    rate: str = ""  # SAID, PER_TIME or UNJOINED
    per_lot: bool = False
    clock: str = ""  # h:mm or m:ss
    working_days: bool = False

    def within(self, outer: "Unit") -> "Unit":
        """What this one leaves open comes from the other."""
        own = self if self.seconds else outer
        pieces = self.pieces if self.pieces > 1 else outer.pieces
        return own._replace(pieces=pieces, per_lot=self.per_lot or outer.per_lot, clock=self.clock or outer.clock)


class Header(NamedTuple):
    text: str
    words: tuple[str, ...]  # up to any bracket
    stem: str  # those words without the unit, run together
    unit: Unit
    aside: str = ""  # the words after the bracket that are no unit

    @property
    def key(self) -> str:
        return "".join(self.words)


def header_of(cell: Cell) -> Header:
    """`CycleTime_Min` has the words cycle, time and min, the stem cycletime, and the unit minutes."""
    return _header(str(cell))


@remembered
def _header(written: str) -> Header:
    name, bracket = (re.split(r"[(\[]", written[:120], maxsplit=1) + [""])[:2]  # noqa: RUF005
    clock, words = _CLOCK.search(folded(written)), _words(name)
    rare = not name or contains("hours_rare_words", written)
    inner, aside = _unit(_words(_CLOCK.sub("", folded(bracket))), rare)
    outer, stem = _unit(_words(_CLOCK.sub("", folded(name))) if clock else words, rare)
    unit = inner.within(outer)._replace(clock=("h:mm" if "h" in clock[0] else "m:ss") if clock else "")
    return Header(written, words, stem, unit, aside)


def unit_alone(cell: Cell) -> Unit | None:
    """Of a cell that holds a unit of time and nothing else."""
    header = header_of(f"({str(cell).strip('()[] ')})")
    return header.unit if not header.aside and (header.unit.seconds or header.unit.clock) else None


def _words(name: str) -> tuple[str, ...]:
    return tuple(part for word in words_of(name) for part in _SHORT.get(word, "").split() or _unglued(word))


def _unglued(word: str) -> tuple[str, ...]:
    """Such as cycletimemin."""
    known = vocabulary()
    for cut in range(4, len(word) - 1):
        if _seconds(word[cut:]) and any(word[i:cut] in known[term] for term in _TIMED for i in range(cut - 3)):
            return word[:cut], word[cut:]
    return (word,)


def _seconds(word: str, rare: bool = False) -> Fraction | None:
    known = vocabulary()
    if rare and word in known["hours_rare"]:
        return Fraction(3600)
    return next((length for term, length in _LENGTHS.items() if word in known[term]), None)


def _unit(words: tuple[str, ...], rare: bool) -> tuple[Unit, str]:
    """And the other words, run together."""
    known, rest, unit = vocabulary(), list(words), Unit()
    if timed := [i for i, word in enumerate(words) if _seconds(word, rare)]:
        last = timed[-1]
        seconds, before = _seconds(words[last], rare), ["", "", "", *words[:last]]
        assert seconds
        if rate := len(timed) == 1 and _rate(before, words[last], seconds):
            return rate[0], "".join((*words[: last - rate[1]], *words[last + 1 :]))
        kinds = known["working_time"] | known["calendar_time"] if seconds == DAY else frozenset()
        first = last - (before[-1] in kinds)
        stop = last + 1 + any(word in kinds for word in words[last + 1 : last + 2])
        working = any(word in known["working_time"] or word in known["work_days"] for word in words[first:stop])
        unit = Unit(seconds, working_days=working and seconds == DAY)
        rest[first - (before[first - last - 1] in known["in"]) : stop] = []
    if "per" in rest:
        end = (begin := rest.index("per")) + 1
        if end < len(rest) and (rest[end].isdecimal() or rest[end] == "k"):
            unit, end = unit._replace(pieces=1000 if rest[end] == "k" else int(rest[end]) or 1), end + 1
        if end < len(rest) and (rest[end] in known["piece"] or rest[end] in known["whole_lot"]):
            unit, end = unit._replace(per_lot=rest[end] in known["whole_lot"]), end + 1
        if end > begin + 1 or unit.seconds:
            del rest[begin:end]
    return unit, "".join(rest)


def _rate(before: list[str], word: str, seconds: Fraction) -> tuple[Unit, int] | None:
    """If the words before a unit of time make it a rate, with how many of them do. `Unit hours` is none."""
    known = vocabulary()
    if before[-1] in known["pieces"] and word in known["one_time"] and "per" not in before:
        return Unit(seconds, rate=UNJOINED), 1
    count = int(before[-1]) if before[-1].isdecimal() else 0  # pcs per 8 h
    taken = 1 + bool(count)
    if before[-taken] != "per":
        return None
    counted = before[-taken - 1] in known["piece"] or before[-taken - 1] in known["demand"]
    return Unit(seconds * (count or 1), rate=SAID if counted else PER_TIME), taken + counted


def is_headed(term: str, header: str) -> bool:
    """Whether it is a spelling of the term, between any of the term's other words."""
    return not cores(header_of(header).key, f"{term}_words").isdisjoint(vocabulary()[term])


@dataclass(frozen=True)
class Meaning:
    """What a column holds. Its spellings are those of the vocabulary's `term`, or else of its own name.

    An `optional` column is read only if its cells are of its kind. A `bare` one may be headed by a unit alone.
    """

    kind: str = "text"  # or name, number, time, moment (a time that may be a date), share, flag, progress, state
    term: str = ""
    optional: bool = False
    bare: bool = False

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "time", "moment", "share", "progress")

    def rank(self, name: str, header: Header) -> int | None:
        """0 for the column's own name, and more the less usual the spelling is."""
        if header.key == name.replace("_", ""):
            return 0
        term, known = self.term or name, vocabulary()
        lettered = any(map(str.isalpha, header.key))
        keys = (header.key, header.stem) if self.kind in ("time", "moment") else (header.key,)
        for rank, fillers in enumerate([(), ("name",)][: 1 + (self.kind == "name")] if lettered else ()):
            left = {core for key in keys for core in cores(key, f"{term}_words", *fillers)}
            if not left.isdisjoint(known[term]):
                return 2 * rank + 1
            bare = self.bare and "" in left and (header.unit.seconds or header.unit.clock)
            if bare or not left.isdisjoint(known[f"{term}_rare"]):
                return 2 * rank + 2
        return None
