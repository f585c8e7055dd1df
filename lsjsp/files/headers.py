"""Taking a header apart into its words and its unit, and matching it with what a column may mean."""

import re
from dataclasses import dataclass
from enum import Enum, IntEnum, StrEnum, auto
from fractions import Fraction
from typing import Literal, NamedTuple

from lsjsp.files.sheets.cells import Cell, folded
from lsjsp.files.vocabulary import contains, cores, remembered, vocabulary, words_of

HOUR = 3600
DAY = 24 * HOUR
WEEK = 7 * DAY

_SECONDS_BY_TERM = {
    "milliseconds": Fraction(1, 1000),
    "seconds": Fraction(1),
    "minutes": Fraction(60),
    "hours": Fraction(HOUR),
    "whole_days": Fraction(DAY),
    "work_days": Fraction(DAY),
    "weeks": Fraction(WEEK),
}
_CLOCK = re.compile(
    r"(?<![a-z])\[?(?:(?P<hours>h+|hrs?|hours?|std)\]? ?: ?(?:m+|min\w*)(?::(?:s+|se[ck]\w*))?"
    r"|(?:m+|min\w*)\]? ?: ?(?:s+|se[ckg]\w*))\b"
)
_ABBREVIATIONS = {"uph": ("pcs", "per", "h"), "pph": ("pcs", "per", "h"), "upm": ("pcs", "per", "min")}
_TERMS_BEFORE_A_UNIT = ("time", "setup", "unit_time", "duration")
_SHORTEST_TERM = 4  # letters, before a unit that is glued to it


class Basis(StrEnum):
    """A basis says what a processing time is for."""

    UNIT = "unit"
    LOT = "lot"
    ORDER = "order"
    BASE_QUANTITY = "base_quantity"


class Rate(Enum):
    """A header may say in several ways that its numbers are pieces in some time."""

    STATED = auto()  # pcs/h
    PER_TIME = auto()  # /h, which may be money
    UNJOINED = auto()  # pcs h


class Unit(NamedTuple):
    """A value is so many times `seconds` for so many `pieces`. As a `rate`, it is the pieces made in that time."""

    seconds: Fraction | None = None
    pieces: int = 1
    rate: Rate | None = None
    basis: Basis | None = None
    clock: str = ""  # h:mm or m:ss
    working_days: bool = False

    def within(self, outer: "Unit") -> "Unit":
        """Return this unit, completed by another wherever it leaves something open."""
        timed = self if self.seconds else outer
        pieces = self.pieces if self.pieces > 1 else outer.pieces
        return timed._replace(pieces=pieces, basis=self.basis or outer.basis, clock=self.clock or outer.clock)

    @property
    def is_days(self) -> bool:
        """Tell whether it counts days or weeks."""
        return bool(self.seconds and self.seconds >= DAY and not self.rate)


class Header(NamedTuple):
    """`CycleTime_Min` has the words cycle, time and min, the stem cycletime, and the unit minutes."""

    text: str
    words: tuple[str, ...]  # up to any bracket
    stem: str  # those words without the unit, run together
    unit: Unit
    aside: str = ""  # the words in brackets that are no unit, run together

    @property
    def key(self) -> str:
        """Return its words run together."""
        return "".join(self.words)


def header_of(cell: Cell) -> Header:
    """Return a cell, taken apart as a header."""
    return _parse(str(cell))


def unit_in(words: object) -> Unit:
    """Return the unit that some words name, such as `min per lot`."""
    return header_of(f"({words})").unit


def unit_alone(cell: Cell) -> Unit | None:
    """Return the unit of time that a cell holds, if it holds nothing else."""
    header = header_of(f"({str(cell).strip('()[] ')})")
    return header.unit if not header.aside and (header.unit.seconds or header.unit.clock) else None


def is_headed(term: str, header: str) -> bool:
    """Tell whether a header is a spelling of a term, between any of the words that go with that term."""
    return not cores(header_of(header).key, f"{term}_words").isdisjoint(vocabulary()[term])


@remembered
def _parse(written: str) -> Header:
    name, *bracket = re.split(r"[(\[]", written[:120], maxsplit=1)
    clock = _CLOCK.search(folded(written))
    with_rare_hours = not name or contains("hours_rare_words", written)
    inner, aside = _split_unit(_words(_CLOCK.sub("", folded("".join(bracket)))), with_rare_hours)
    outer, stem = _split_unit(_words(_CLOCK.sub("", folded(name)) if clock else name), with_rare_hours)
    unit = inner.within(outer)
    if clock:
        unit = unit._replace(clock="h:mm" if clock["hours"] else "m:ss")
    return Header(written, _words(name), stem, unit, aside)


def _words(name: str) -> tuple[str, ...]:
    return tuple(part for word in words_of(name) for part in _ABBREVIATIONS.get(word) or _unglued(word))


def _unglued(word: str) -> tuple[str, ...]:
    """Split a unit from the end of a word such as cycletimemin."""
    for cut in range(_SHORTEST_TERM, len(word) - 1):
        endings = {word[begin:cut] for begin in range(cut - _SHORTEST_TERM + 1)}
        if _seconds(word[cut:]) and any(endings & vocabulary()[term] for term in _TERMS_BEFORE_A_UNIT):
            return word[:cut], word[cut:]
    return (word,)


def _seconds(word: str, with_rare_hours: bool = False) -> Fraction | None:
    known = vocabulary()
    if with_rare_hours and word in known["hours_rare"]:
        return Fraction(HOUR)
    return next((seconds for term, seconds in _SECONDS_BY_TERM.items() if word in known[term]), None)


def _split_unit(words: tuple[str, ...], with_rare_hours: bool) -> tuple[Unit, str]:
    """Return the unit among some words, and the other words run together."""
    lengths = [(i, seconds) for i, word in enumerate(words) if (seconds := _seconds(word, with_rare_hours))]
    unit = Unit()
    if lengths:
        i, seconds = lengths[-1]
        before, after = words[:i], words[i + 1 :]
        if len(lengths) == 1 and (rate := _split_rate(before, words[i], seconds)):
            return rate[0], "".join(rate[1] + after)
        unit, words = _split_length(before, words[i], after, seconds)
    return _split_basis(words, unit)


def _split_rate(before: tuple[str, ...], word: str, seconds: Fraction) -> tuple[Unit, tuple[str, ...]] | None:
    """Return a rate and the words before it, if the words before a unit of time make it one. `Unit hours` is none."""
    known = vocabulary()
    if _ends_with(before, "pieces") and word in known["one_time"] and "per" not in before:
        return Unit(seconds, rate=Rate.UNJOINED), before[:-1]
    if before and before[-1].isdecimal() and int(before[-1]):  # as in pcs per 8 h
        seconds *= int(before[-1])
        before = before[:-1]
    if before[-1:] != ("per",):
        return None
    if _ends_with(before[:-1], "piece", "demand"):
        return Unit(seconds, rate=Rate.STATED), before[:-2]
    return Unit(seconds, rate=Rate.PER_TIME), before[:-1]


def _split_length(
    before: tuple[str, ...], word: str, after: tuple[str, ...], seconds: Fraction
) -> tuple[Unit, tuple[str, ...]]:
    """Return a unit of time, and the words around it less those that belong to it, as `in working days` has."""
    is_working = word in vocabulary()["work_days"]
    if seconds == DAY and _ends_with(before, "working_time", "calendar_time"):
        is_working = _ends_with(before, "working_time")
        before = before[:-1]
    elif seconds == DAY and _ends_with(after[:1], "working_time", "calendar_time"):
        is_working = _ends_with(after[:1], "working_time")
        after = after[1:]
    if _ends_with(before, "in"):
        before = before[:-1]
    return Unit(seconds, working_days=is_working), before + after


def _split_basis(words: tuple[str, ...], unit: Unit) -> tuple[Unit, str]:
    """Add to a unit what the words say that it is for, as `per 100 pcs` does. Return the other words run together."""
    if "per" not in words:
        return unit, "".join(words)
    before, after = words[: words.index("per")], words[words.index("per") + 1 :]
    rest = after
    if rest and (rest[0].isdecimal() or rest[0] == "k"):
        unit = unit._replace(pieces=1000 if rest[0] == "k" else int(rest[0]) or 1, basis=Basis.UNIT)
        rest = rest[1:]
    for term, basis in (("piece", Basis.UNIT), ("whole_lot", Basis.LOT), ("whole_order", Basis.ORDER)):
        if _ends_with(rest[:1], term):
            return unit._replace(basis=basis), "".join(before + rest[1:])
    return unit, "".join(before + rest if rest != after or unit.seconds else words)


def _ends_with(words: tuple[str, ...], *terms: str) -> bool:
    return bool(words) and any(words[-1] in vocabulary()[term] for term in terms)


class Match(IntEnum):
    """A match says how a header came by a meaning. Of two headers, that with the earlier kind of match has it."""

    GIVEN = auto()  # the user said so
    EXACT = auto()  # the meaning's own name
    USUAL = auto()  # a spelling of its term, such as Item for part
    RARE = auto()  # a spelling that often means something else, such as Material
    USUAL_NAME = auto()  # Item name, which yields to Item
    RARE_NAME = auto()  # Material name

    @property
    def is_certain(self) -> bool:
        """Tell whether the header leaves no doubt about its meaning."""
        return self in (Match.GIVEN, Match.EXACT)

    @property
    def is_rare(self) -> bool:
        """Tell whether the header often means something else."""
        return self in (Match.RARE, Match.RARE_NAME)


Kind = Literal[
    "text",
    "name",
    "names",  # one name, or a list of them
    "step",
    "count",  # a whole number from 1
    "quantity",  # a whole number from 0
    "number",
    "share",
    "flag",
    "state",
    "rank",
    "time",  # a length of time
    "work",  # a length of time that has yet to be shared among units
    "begin",  # a date or a time since the start; a day stands for its beginning
    "end",  # the same, but a day stands for its end
    "day",  # a date
    "when",  # a date, a time of day or days of the week
]
NAME_KINDS = ("name", "names")
LENGTH_KINDS = ("time", "work")
MOMENT_KINDS = ("begin", "end", "day", "when")
TIMED_KINDS = (*LENGTH_KINDS, *MOMENT_KINDS)
NUMERIC_KINDS = ("step", "count", "quantity", "number", "share", *TIMED_KINDS)


@dataclass(frozen=True)
class Meaning:
    """A meaning is what a column may hold. Its spellings are those of the vocabulary's `term`, or of its own name."""

    kind: Kind = "text"
    term: str = ""
    optional: bool = False  # then a column has it only if its cells are of its kind
    bare: bool = False  # then a unit alone may head it
    on_request: bool = False  # then only the user gives it to a column
    about: str = ""  # how a warning describes it

    def match(self, name: str, header: Header) -> Match | None:
        """Return how well a header spells this meaning, which has the given name, or None if it does not."""
        if header.key == name.replace("_", ""):
            return Match.EXACT
        if not any(map(str.isalpha, header.key)):
            return None
        term = self.term or name
        keys = (header.key, header.stem) if self.kind in TIMED_KINDS else (header.key,)
        spellings = {core for key in keys for core in cores(key, f"{term}_words")}
        is_unit_alone = "" in spellings and (header.unit.seconds or header.unit.clock)
        if spellings & vocabulary()[term]:
            return Match.USUAL
        if spellings & vocabulary()[f"{term}_rare"] or (self.bare and is_unit_alone):
            return Match.RARE
        spellings = set(cores(header.key, f"{term}_words", "name")) if self.kind in NAME_KINDS else set()
        if spellings & vocabulary()[term]:
            return Match.USUAL_NAME
        return Match.RARE_NAME if spellings & vocabulary()[f"{term}_rare"] else None
