"""A record is a row whose cells have become typed values. A class of records declares the meanings of its table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, Self, TypeVar

from lsjsp.files.headers import Kind, Meaning
from lsjsp.files.sheets.cells import Fault
from lsjsp.files.tables import EMPTY, Column, Row, Table
from lsjsp.model.errors import InputError

_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class Record:
    """A record has the `values` of a row, by meaning. What it lacks comes from its `defaults`.

    A cell that cannot be read has a `Fault` as its value. That is an error only once the value is needed, so a
    cancelled order may have anything in its cells.
    """

    row: Row
    values: Mapping[str, Any]
    is_excluded: bool = False  # by a condition, or by its dates of validity
    defaults: tuple["Record", ...] = ()

    @property
    def table(self) -> Table:
        """Return the table that it comes from."""
        return self.row.table

    def has(self, *names: str) -> bool:
        """Tell whether it has a value for any of these meanings."""
        return any(name in self._holder(name).values for name in names)

    def get(self, name: str) -> Any:
        """Return the value with a meaning, or None."""
        value = self._holder(name).values.get(name)
        if isinstance(value, Fault):
            raise self.error(name, value.cause)
        return value

    def need(self, name: str) -> Any:
        """Return the value with a meaning. An empty cell is an error."""
        if not self.has(name):
            raise self.error(name, EMPTY)
        return self.get(name)

    def column(self, name: str) -> Column:
        """Return the column that a value comes from."""
        return self._holder(name).table.columns[name]

    def title(self, name: str) -> str:
        """Return the header that a value stands under, as keys name it."""
        return self._holder(name).table.title(self.column(name).position)

    def error(self, name: str, cause: str) -> InputError:
        """Return an error about the cell that a value comes from."""
        return self._holder(name).row.error(name, cause)

    def with_defaults(self, records: Iterable["Record"], names: Iterable[str]) -> Self:
        """Return a record that takes the values with these meanings from other records, where it lacks them."""
        wanted = set(names)
        defaults = [
            Record(record.row, {name: record.values[name] for name in shared})
            for record in records
            if (shared := wanted.intersection(record.values))
        ]
        return replace(self, defaults=(*self.defaults, *defaults)) if defaults else self

    def _holder(self, name: str) -> "Record":
        if name in self.values or not self.defaults:
            return self
        return next((record for record in self.defaults if name in record.values), self)


class Field(Generic[_T]):
    """A field of a class of records is one meaning. Reading it gives a record's value, or None."""

    def __init__(self, kind: Kind, about: str = "", **traits: Any) -> None:
        """Take the arguments of a `Meaning`."""
        self.meaning = Meaning(kind, about=about, **traits)

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name.removesuffix("_")  # which keeps `from_` from being a keyword

    def __get__(self, record: Record, owner: type) -> _T | None:
        value: _T | None = record.get(self.name)
        return value


def meanings_of(record_class: type[Record]) -> dict[str, Meaning]:
    """Return the meanings that a class of records declares, its own first."""
    meanings: dict[str, Meaning] = {}
    for declaring_class in record_class.__mro__:
        for attribute in vars(declaring_class).values():
            if isinstance(attribute, Field):
                meanings.setdefault(attribute.name, attribute.meaning)
    return meanings


def agreed(records: Iterable[Record], name: str) -> Any:
    """Return the one value that some records give for a meaning, or None if none does."""
    giving = [record for record in records if record.has(name)]
    if not giving:
        return None
    first = giving[0]
    for record in giving[1:]:
        if record.get(name) != first.get(name):
            here, there = (str(source.row.cells.get(name, source.get(name)))[:60] for source in (record, first))
            raise record.error(name, f"{here} here but {there} in row {first.row.number}; keep one value")
    return first.get(name)
