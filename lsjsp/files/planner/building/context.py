"""What every part of this stage needs, and how a name is matched in another letter case."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from lsjsp.files.account import Account
from lsjsp.files.options import Options
from lsjsp.files.planner.records.timescale import Timescale
from lsjsp.model.errors import show


@dataclass(frozen=True)
class Context:
    """A context has the user's keys, the plan's timescale, and the account for what is guessed."""

    options: Options
    scale: Timescale
    account: Account


class Speller:
    """A speller gives a name the letter case of the one known name that it matches."""

    def __init__(self, known: Collection[str], context: Context) -> None:
        self._known = set(known)
        self._context = context
        self._spellings = defaultdict[str, list[str]](list)
        for name in self._known:
            self._spellings[context.options.name_key(name)].append(name)

    def __call__(self, name: str) -> str:
        """Return the known name, or the given one if it matches none or several."""
        matches = self._spellings.get(self._context.options.name_key(name), [])
        if name in self._known or len(matches) != 1:
            return name
        self._context.account.note("read in another letter case: ", f"{show(name)} as {show(matches[0])}")
        return matches[0]
