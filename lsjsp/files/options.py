"""The keys under `instance.` that settle what a file leaves open."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from lsjsp.files.headers import Basis
from lsjsp.files.sheets.cells import folded
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show
from lsjsp.model.shop.instance import TIME_UNITS
from lsjsp.model.values import Time, as_choice, as_count

RATE = "rate"
"""The user gives a column this meaning to say that it holds unit times as pieces per time."""

_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ",", None: None}
_CHOICES = {
    "case": ("exact",),
    "time_unit": TIME_UNITS,
    "dates": ("dmy", "mdy"),
    "midnight": ("start", "end"),
    "time_per": tuple(basis.value for basis in Basis),
}
_CONDITION = re.compile(r"(.+?)\s*(!=|<=|>=|==|=|<|>)\s*(.*)")


class Condition(NamedTuple):
    """A condition, such as `Plant=A` or `Valid to>=start`, has to hold for a row to be read."""

    header: str
    operator: str
    value: str


@dataclass(frozen=True)
class Options:
    """Options hold the user's keys. A header in them may stand alone, or after its table as in `orders.Status`."""

    encoding: str | None = None
    decimal: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # headers by meaning, as in `due` or `orders.due`
    ignore: Collection[str] = ()  # sheets and headers
    saved_ignore: Collection[str] = ()  # those of them that come from saved readings, and may be gone
    where: Collection[str] = ()
    skip: Collection[str] = ()  # states
    keep: Collection[str] = ()
    separator: str | None = None
    case: str | None = None
    version: str | None = None
    time_per: str | None = None
    time_unit: str | None = None
    start: datetime | None = None
    dates: str | None = None
    precision: int | None = None
    midnight: str | None = None
    demand: int | None = None  # this and the next two stand in for what the file lacks
    max_lots: int | None = None
    shift_length: Time | None = None
    replanning: bool = False  # then orders stay whole, however far they have come

    def __post_init__(self) -> None:
        if self.decimal not in _MARKS:
            raise InputError(f"instance.decimal must be point or comma, not {show(self.decimal)}")
        for key, choices in _CHOICES.items():
            if getattr(self, key) is not None:
                as_choice(getattr(self, key), f"instance.{key}", choices)
        if self.precision is not None:
            as_count(self.precision, "instance.precision", 0, limits.DECIMALS)

    @property
    def mark(self) -> str | None:
        """Return the decimal mark, if it is given."""
        return _MARKS[self.decimal]

    @cached_property
    def conditions(self) -> list[Condition]:
        """Return the conditions under `where`."""
        conditions = []
        for written in self.where:
            found = _CONDITION.fullmatch(written.strip())
            if not found:
                raise InputError(f"instance.where: {show(written)} is no condition; write Plant=A or Valid to>=start")
            conditions.append(Condition(found[1], found[2].replace("==", "="), found[3]))
        return conditions

    def conditions_on(self, header: str, table: str) -> list[Condition]:
        """Return the conditions on one column of a table."""
        return [condition for condition in self.conditions if _names(condition.header, header, table)]

    def ignores(self, name: str, table: str = "") -> bool:
        """Tell whether a sheet, or a header of a table, is to be left out."""
        return any(_names(ignored, name, table) for ignored in self.ignore)

    def meanings_of(self, header: str, table: str) -> list[str]:
        """Return the meanings that the user gives to a header of a table."""
        keys = (key.rpartition(".") for key, given in self.columns.items() if same_words(given, header))
        return [name for for_table, _, name in keys if for_table in ("", table)]

    def name_key(self, name: str) -> str:
        """Return a text that is the same for all the names that count as one."""
        return name if self.case == "exact" else name.casefold()


def same_words(first: str, second: str) -> bool:
    """Tell whether two texts differ at most in case, accents and spaces."""
    return folded(first).split() == folded(second).split()


def _names(given: str, header: str, table: str) -> bool:
    return same_words(given, header) or same_words(given, f"{table}.{header}")
