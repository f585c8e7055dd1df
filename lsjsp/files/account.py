"""What a reader did with a file, to be told to its user as notes and warnings."""

import logging
import re
import shlex
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lsjsp.model.replanning.earlier import Reports

GUESSES = (
    *("alternatives", "breaks", "calendars", "changed_columns", "encoding", "held", "hidden", "keys", "letter_case"),
    *("long_shifts", "long_steps", "machines", "midnight", "no_quantities", "per_lot", "people_and_tools"),
    *("priorities", "progress", "repeated_rows", "routes", "scrap", "several_sheets", "start", "states", "struck"),
    *("units", "waits", "weeks", "bought_parts", "components", "predecessors", "configurations", "cycles"),
    *("outside", "time_per", "validity"),
)
"""The topics of guesses. The name of a guess is a path that begins with one, such as units.assumed.setup."""

_MOST_LISTED = 8  # things that one notice names


class _Notice(NamedTuple):
    """A notice is the words around a list of things. It is a warning if a `key` with a `value` would settle it."""

    before: str
    after: str
    key: str = ""  # accept, ignore or keep
    value: str = ""
    advice: str = ""


@dataclass
class Account:
    """An account collects what was read. A note tells of what is harmless, and a warning of what may not be."""

    accepted: Collection[str] = ()
    lines: list[tuple[str, str]] = field(default_factory=list)  # each topic, with what was read of it
    columns: dict[str, dict[str, str]] = field(default_factory=dict)  # by table: the meaning that each header got
    seen: set[str] = field(default_factory=set)  # the names of all sheets and headers
    keys: dict[str, Any] = field(default_factory=dict)  # those in effect, with any that the file itself settled
    reports: Reports | None = None
    ordered: dict[str, int] = field(default_factory=dict)  # the quantities of jobs of which only the rest is planned
    _notices: dict[_Notice, dict[str, None]] = field(default_factory=dict)

    def note(self, before: str, thing: object = "", after: str = ".") -> None:
        """Add a note. Notices with the same words around their things become one."""
        self._add(_Notice(before, after), thing)

    def guess(
        self, name: str, before: str, thing: object = "", after: str = "", otherwise: str = "", about: str = ""
    ) -> None:
        """Add a warning, or a note if the user has accepted it. `otherwise` says what to do if the guess is wrong.

        What the guess is `about`, such as a header, becomes part of its name. Accepting it then accepts no other.
        """
        assert name.partition(".")[0] in GUESSES
        name = guess_name(name, about)
        if self.accepts(name):
            self.note(before, thing, f"{after}.")
        else:
            self._warn(_Notice(before, after, "accept", name), thing, otherwise)

    def accepts(self, name: str) -> bool:
        """Tell whether the user has accepted a guess, or the whole topic that it belongs to."""
        return any(f"{name}.".startswith(f"{accepted}.") for accepted in self.accepted)

    def unused(self, name: str, what: str, effect: str, remedy: str = "") -> None:
        """Warn of a column or a sheet until the user ignores it. The `remedy` says how to have it read."""
        advice = f"If it does not matter, add {setting('ignore', name)}."
        if remedy:
            advice = f"{remedy[0].upper()}{remedy[1:]}. {advice}"
        self._add(_Notice(f"{what} is not used, so {effect}", "", "ignore", name, advice), "")

    def warn(self, what: str, key: str, value: str, otherwise: str = "") -> None:
        """Add a warning that the given key and value would settle."""
        self._warn(_Notice(what, "", key, value), "", otherwise)

    def _warn(self, notice: _Notice, thing: object, otherwise: str) -> None:
        advice = f"If that is right, add {setting(notice.key, notice.value)}"
        advice += f"; if not, {otherwise}." if otherwise else "."
        self._add(notice._replace(advice=advice), thing)

    def _add(self, notice: _Notice, thing: object) -> None:
        self._notices.setdefault(notice, {})[str(thing)] = None

    @property
    def notes(self) -> list[str]:
        """Return the text of each note."""
        notes = ((notice, things) for notice, things in self._notices.items() if not notice.key)
        return [notice.before + listed(things) + notice.after for notice, things in notes]

    @property
    def warnings(self) -> list[str]:
        """Return the text of each warning."""
        warnings = ((notice, things) for notice, things in self._notices.items() if notice.key)
        return [f"{notice.before}{listed(things)}{notice.after}. {notice.advice}" for notice, things in warnings]

    def settling(self, key: str) -> list[str]:
        """Return the values of `accept`, `ignore` or `keep` that would settle all warnings."""
        return list(dict.fromkeys(notice.value for notice in self._notices if notice.key == key))

    @property
    def notices(self) -> list[str]:
        """Return the notes and the warnings, each with its level."""
        return [*(f"Note: {note}" for note in self.notes), *warned(self.warnings)]

    @property
    def text(self) -> str:
        """Return the whole account as lines for a terminal."""
        topics = [f"  {topic:<12} {words}" for topic, words in self.lines]
        return "\n".join([*topics, *self.notices])

    def log(self) -> None:
        """Send the notices to the logger `lsjsp`."""
        for notice in self.notices:
            logging.getLogger("lsjsp").warning(notice)


def guess_name(name: str, about: str) -> str:
    """Return the name by which a guess about one thing is accepted."""
    words = re.findall(r"[^\W_]+", about.casefold())
    return f"{name}.{'_'.join(words)}" if words else name


def warned(warnings: Iterable[str]) -> list[str]:
    """Return each warning with its level before it."""
    return [f"Warning: {warning}" for warning in warnings]


def listed(things: Iterable[str]) -> str:
    """Return the first few things with commas between them, and say how many more there are."""
    every = list(things)
    shown = ", ".join(every[:_MOST_LISTED])
    return f"{shown} and {len(every) - _MOST_LISTED} more" if len(every) > _MOST_LISTED else shown


def setting(key: str, value: str) -> str:
    """Return an override under `instance.` that can be pasted into a shell."""
    line = f"instance.{key}={value}"
    if re.fullmatch(r"[\w.=/-]+", line):
        return line
    return shlex.quote(line) if re.search(r'["$`!\\]', line) else f'"{line}"'
