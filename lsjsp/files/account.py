"""What a reader did with a file, to be told to its user."""

import logging
import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field

_MOST = 8  # things that one notice names


@dataclass
class Account:
    """`lines` say what was read, by topic. Notices say what was skipped, assumed or changed."""

    lines: list[tuple[str, str]] = field(default_factory=list)
    _notices: dict[tuple[str, str], dict[str, None]] = field(default_factory=dict)

    def note(self, before: str, thing: object = "", after: str = ".") -> None:
        """Notes with the same words around their things become one."""
        self._notices.setdefault((before, after), {})[str(thing)] = None

    @property
    def notices(self) -> list[str]:
        return [before + listed(things) + after for (before, after), things in self._notices.items()]

    @property
    def text(self) -> str:
        return "\n".join(
            [*(f"  {topic:<12} {words}" for topic, words in self.lines), *(f"Note: {n}" for n in self.notices)]
        )

    def warn(self) -> None:
        for notice in self.notices:
            logging.getLogger("lsjsp").warning(f"Note: {notice}")


def listed(things: Iterable[str]) -> str:
    every = list(things)
    return ", ".join(every[:_MOST]) + f" and {len(every) - _MOST} more" * (len(every) > _MOST)


def setting(key: str, value: str) -> str:
    """An override that can be pasted into a shell."""
    line = f"instance.{key}={value}"
    return (
        line if re.fullmatch(r"[\w.=/-]+", line) else shlex.quote(line) if re.search(r'["$`!\\]', line) else f'"{line}"'
    )
