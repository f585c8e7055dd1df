"""What a reader did with a file, to be told to its user."""

import logging
import re
import shlex
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lsjsp.model.replanning.earlier import Reports

_MOST = 8  # things that one notice names
GUESSES = (  # what `instance.accept` takes
    *("alternatives", "breaks", "calendars", "changed_columns", "encoding", "held", "hidden", "keys", "letter_case"),
    *("long_shifts", "long_steps", "machines", "midnight", "no_quantities", "per_lot", "people_and_tools"),
    *("priorities", "progress", "repeated_rows", "routes", "scrap", "several_sheets", "start", "states", "struck"),
    *("units", "waits", "weeks", "bought_parts", "components", "predecessors", "configurations", "cycles"),
    "outside",
)


class Notice(NamedTuple):
    """The words around a list of things. It is a warning if it has a `key` and a `value` that would settle it."""

    before: str
    after: str
    key: str = ""  # accept, ignore or keep
    value: str = ""
    otherwise: str = ""


@dataclass
class Account:
    """`lines` say what was read, by topic. A note tells of what is harmless, and a warning of what may not be.

    `columns` has the meaning that each header got, by table, and `seen` the names of all sheets and headers. `keys`
    are those under `instance.` that were in effect, with any that the file itself settled. `reports` are of
    progress, and `ordered` has the whole quantity of the jobs of which only the rest is planned.
    """

    accepted: Collection[str] = ()
    lines: list[tuple[str, str]] = field(default_factory=list)
    columns: dict[str, dict[str, str]] = field(default_factory=dict)
    seen: set[str] = field(default_factory=set)
    keys: dict[str, Any] = field(default_factory=dict)
    reports: Reports | None = None
    ordered: dict[str, int] = field(default_factory=dict)
    _notices: dict[Notice, dict[str, None]] = field(default_factory=dict)

    def note(self, before: str, thing: object = "", after: str = ".") -> None:
        """Notices with the same words around their things become one."""
        self._add(Notice(before, after), thing)

    def guess(self, name: str, before: str, thing: object = "", after: str = "", otherwise: str = "") -> None:
        """A warning, until the user accepts it by name. `otherwise` is what to do if it is wrong."""
        assert name in GUESSES
        if name in self.accepted:
            self.note(before, thing, f"{after}.")
        else:
            self._add(Notice(before, after, "accept", name, otherwise), thing)

    def unused(self, name: str, what: str, effect: str, otherwise: str = "") -> None:
        """A warning, until the user ignores that column or sheet by name."""
        self.warn(f"{what} is not used, so {effect}", "ignore", name, otherwise)

    def warn(self, what: str, key: str, value: str, otherwise: str = "") -> None:
        self._add(Notice(what, "", key, value, otherwise), "")

    def _add(self, notice: Notice, thing: object) -> None:
        self._notices.setdefault(notice, {})[str(thing)] = None

    @property
    def notes(self) -> list[str]:
        return [own.before + listed(things) + own.after for own, things in self._notices.items() if not own.key]

    @property
    def warnings(self) -> list[str]:
        return [
            f"{own.before}{listed(things)}{own.after}. If that is right, add {setting(own.key, own.value)}"
            + (f"; if not, {own.otherwise}." if own.otherwise else ".")
            for own, things in self._notices.items()
            if own.key
        ]

    def settling(self, key: str) -> list[str]:
        """The values of `accept`, `ignore` or `keep` that would settle all warnings."""
        return list(dict.fromkeys(own.value for own in self._notices if own.key == key))

    @property
    def notices(self) -> list[str]:
        return [*(f"Note: {note}" for note in self.notes), *warned(self.warnings)]

    @property
    def text(self) -> str:
        return "\n".join([*(f"  {topic:<12} {words}" for topic, words in self.lines), *self.notices])

    def log(self) -> None:
        for notice in self.notices:
            logging.getLogger("lsjsp").warning(notice)


def warned(warnings: Iterable[str]) -> list[str]:
    return [f"Warning: {warning}" for warning in warnings]


def listed(things: Iterable[str]) -> str:
    every = list(things)
    return ", ".join(every[:_MOST]) + f" and {len(every) - _MOST} more" * (len(every) > _MOST)


def setting(key: str, value: str) -> str:
    """An override that can be pasted into a shell."""
    line = f"instance.{key}={value}"
    return (
        line if re.fullmatch(r"[\w.=/-]+", line) else shlex.quote(line) if re.search(r'["$`!\\]', line) else f'"{line}"'
    )
