"""Cells that may name several machines, or a machine and who works it."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import product

from lsjsp.files.account import Account, setting
from lsjsp.files.sheets.cells import Cell
from lsjsp.files.tables import Table, cell_name
from lsjsp.files.vocabulary import any_of, remembered, says
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show

_NUMBERED = re.compile(r"[\W_]*(\d+|\b[A-Z])$")


@remembered
def _between() -> re.Pattern[str]:
    return re.compile(rf"\s*[,;|/]\s*(?:(?:{any_of('or')}) )?|\s+(?:{any_of('or')}|OR|ó)\s+")


@remembered
def _together() -> re.Pattern[str]:
    return re.compile(rf"\s*[+&]\s*|\s+(?:{any_of('with')})\s+")


def listed_in(name: str) -> list[str]:
    """What a cell names, if it is read as a list."""
    return [part for part in _between().split(name) if part] or [name]


def joined_in(name: str) -> list[str]:
    """What a cell names, if it is read as resources that work together."""
    return [part for part in _together().split(name) if part] or [name]


def helper_kind(name: Cell) -> str | None:
    """Of Fitter, 2 operators or Die 7: person or tool."""
    bare = _NUMBERED.sub("", str(name).lstrip("0123456789 "))
    return next((kind for kind in ("person", "tool") if says(kind, bare)), None)


class MachineLists:
    """Tells a list of machines from a name with a comma in it. A name in the table of machines is never a list."""

    def __init__(
        self,
        routings: Table,
        listed: Collection[str],
        helpers: Collection[str],
        separator: str | None,
        account: Account,
    ) -> None:
        self._listed, self._helpers, self._separator, self._account = listed, helpers, separator, account
        cells = {str(cell) for column in ("machine", "alternatives") for cell in routings.cells(column)}
        self._mentions = Counter(part for cell in (*cells, *listed) for part in set(listed_in(cell)))
        self._joined = Counter(part for name in self._mentions for part in set(joined_in(name)))
        self._split: dict[Cell, list[str]] = {}
        self._beside: dict[str, list[str]] = {}  # by a cell, or by a part of one: its people and tools

    def beside(self, cell: Cell) -> Iterator[tuple[str, str]]:
        """The people and tools in a cell that has been split, each with its machine's name."""
        name, machines = str(cell).strip(), self.split(cell)
        yield from product(machines, self._beside.get(name, ()))
        for part in self._parts(name) if len(machines) > 1 and self._beside else ():
            yield from product([self._machine_in(part)], self._beside.get(part, ()))

    def split(self, cell: Cell) -> list[str]:
        if cell not in self._split:
            name = cell_name(cell) if len(str(cell)) <= limits.NAME_LENGTH else str(cell)
            whole = name in self._listed or self._separator == "none"
            self._split[cell] = [cell_name(name)] if whole else [self._machine_in(own) for own in self._parts(name)]
        return list(self._split[cell])

    def _parts(self, name: str) -> list[str]:
        pieces = name.split(self._separator) if self._separator else listed_in(name)
        parts = list(dict.fromkeys(cell_name(piece) for piece in pieces if piece.strip())) or [name]
        if len(parts) == 1 or self._separator:
            return parts if self._separator else [name]
        helpers = [part for part in parts if part in self._helpers or helper_kind(part)]
        if 0 < len(helpers) < len(parts) and re.search("[,;/]", name):
            self._beside[name] = helpers
            return [part for part in parts if part not in helpers]
        if all(self._mentions[part] > 1 for part in parts) or _alike(parts) or not re.search("[,/]", name):
            after = "; if they are names, add instance.separator=none."
            self._account.note("read as lists of machines: ", show(name), after)
            return parts
        if all(part[0].isupper() for part in parts) and "/" not in name:
            self._account.guess(
                "machines", "read as lists of machines: ", show(name), "", "add instance.separator=none"
            )
            return parts
        mark = _between().findall(name)[0]
        fix = setting("separator", mark.strip() if len(mark.strip()) == 1 and not mark.strip().isalpha() else mark)
        self._account.guess("machines", "read as one machine each: ", show(name), otherwise=f"add {fix}")
        return [cell_name(name)]

    def _machine_in(self, name: str) -> str:
        """Of Router + Fitter."""
        if name in self._listed or len(parts := joined_in(name)) == 1:
            return name
        others = [part for part in parts if part not in self._helpers and not helper_kind(part)] or parts[:1]
        known = [part for part in others if self._mentions[part]]
        if len(known) > 1 or (len(others) > 1 and _alike(others)):
            mark = _together().findall(name)[0]
            raise InputError(
                f"{show(name)} needs several machines at once, which cannot be planned. If any one of them will do, "
                f"add {setting('separator', mark.strip())}; if it is one machine's name, instance.separator=none"
            )
        if known or len(others) == 1:
            self._beside[name] = [part for part in parts if part != (known or others)[0]]
            return cell_name((known or others)[0])
        if "+" in name or any(self._joined[part] > 1 for part in parts):
            self._account.guess(
                "machines", "read as one machine each: ", show(name), otherwise="name the machine alone"
            )
        return name


def _alike(names: list[str]) -> bool:
    stems = {_NUMBERED.sub("", name) for name in names}
    return len(stems) == 1 and (all(stems) or all(map(str.isalnum, names)))
