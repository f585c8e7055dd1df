"""The keys and the plain values of a JSON or YAML document.

These functions only convert. What is no name or no number is passed on, and the model refuses it by its field's name.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from lsjsp.files.account import Account
from lsjsp.model.errors import InputError, show
from lsjsp.model.shop.job import LABELS

FORMAT_VERSION = 4
# The keys that some formats lack, each with the version that brought it.
STEP_KEYS = {"transfer": 2, "configuration": 3, "uses": 3, "units_per_cycle": 3, "max_wait": 4}
JOB_KEYS = {
    **dict.fromkeys(("min_lot_size", "max_lot_size", "lot_multiple", "release", "due", "weight", "part"), 2),
    **dict.fromkeys(("after", "needs", "under_way"), 3),
    "deadline": 4,
    **dict.fromkeys(LABELS, 1),
}
SHOP_KEYS = {
    **dict.fromkeys(("calendars", "power", "start", "time_unit"), 2),
    **dict.fromkeys(("resources", "reconfigurations", "machine_states"), 3),
    "outside": 4,
}
_VERSION_OF_KEY = {"options": 2, **STEP_KEYS, **JOB_KEYS, **SHOP_KEYS}
_NEVER_SUGGESTED = {"part", *LABELS}  # many of the keys that users add for themselves resemble these
_NUMBER = re.compile(r"[+-]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})([eE][+-]?\d{1,3})?", re.ASCII)
_NULLS = (None, "", "~", "null", "Null", "NULL")


@dataclass
class Keys:
    """The keys of a document are those of its format `version`. Later ones mean nothing, as when it was written."""

    version: int = FORMAT_VERSION
    ignored: set[str] = field(default_factory=set)

    def take(
        self, value: Any, required: Sequence[str] = (), optional: Sequence[str] = (), newer: Collection[str] = ()
    ) -> dict[str, Any]:
        """Return the known keys of a mapping, without the optional ones that are null, and remember the others.

        The `newer` keys are optional, and known only from their version on.
        """
        if not isinstance(value, dict):
            raise InputError(f"expected a mapping with {', '.join(required or optional)}, not {show(value)}")
        known = [*required, *optional, *(key for key in newer if _VERSION_OF_KEY[key] <= self.version)]
        for key in value:
            if key not in known:
                absent = [name for name in known if name not in value and name not in _NEVER_SUGGESTED]
                _refuse_near_miss(key, absent, newer)
                self.ignored.add(key)
        for key in required:
            if key not in value:
                raise InputError(f"{key} is missing; add it")
        return {key: value[key] for key in known if key in required or not is_null(value.get(key))}

    def warn_of_ignored(self, name: str, account: Account) -> None:
        """Add a warning that names the ignored keys of the document `name`, if there are any."""
        newest = max((_VERSION_OF_KEY.get(key, 0) for key in self.ignored), default=0)
        fix = f" (Set format_version to {newest} to have them read)" if newest > self.version else ""
        for key in sorted(self.ignored):
            account.guess("keys", f"{name}: ignoring the keys ", show(key), fix)


def _refuse_near_miss(key: str, absent: Sequence[str], newer: Collection[str]) -> None:
    """Raise an InputError if an unknown key resembles an absent one, since ignoring it would lose data."""
    similar = get_close_matches(key.lower()[:50], absent, n=1, cutoff=0.7)
    similar += [name for name in absent if name in newer and key.lower().startswith(name)]
    if similar:
        raise InputError(f"unknown key {show(key)}; did you mean {similar[0]!r}?")


def is_null(value: Any) -> bool:
    """Tell whether a value is null in JSON or in YAML."""
    return value in _NULLS


def as_list(value: Any, what: str) -> list[Any]:
    """Return a value that must be a list."""
    if not isinstance(value, list):
        raise InputError(f"{what} must be a list, not {show(value)}")
    return value


def to_name(value: Any) -> Any:
    """Return a number as text, since a machine or a job may be called 7."""
    return str(value) if type(value) in (int, Decimal) else value


def to_names(values: Any, what: str) -> list[Any]:
    """Return a value that must be a list, with its numbers as text."""
    return [to_name(value) for value in as_list(values, what)]


def to_number(value: Any) -> Any:
    """Return text that spells a number as that number, since YAML gives every scalar as text."""
    if isinstance(value, str) and _NUMBER.fullmatch(value.strip()):
        return Decimal(value.strip())
    return value


def to_numbers(values: Any) -> Any:
    """Return a list with `to_number` applied to its entries."""
    if isinstance(values, list) and str in set(map(type, values)):  # matrices run to millions of entries
        return [to_number(value) for value in values]
    return values


def with_numbers(mapping: Any) -> Any:
    """Return a mapping with `to_number` applied to its values."""
    if isinstance(mapping, dict):
        return {key: to_number(value) for key, value in mapping.items()}
    return mapping
