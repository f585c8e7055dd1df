"""From JSON and YAML text to plain lists and dicts, within the limits."""

import json
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import yaml

from lsjsp.model import limits
from lsjsp.model.errors import InputError, show

_JSON_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
_ALL_BUT_BRACKETS = re.compile(r"[^\[\]{}]+")
_FIX_FOR_NESTING = "an instance needs only five"
_YAML_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def parse_json(text: str) -> Any:
    """Return the value of a JSON text. Numbers with a fraction become Decimals, so that they keep their digits."""
    limits.within(text.count(",") + text.count('"') // 2, limits.VALUES, "values")
    limits.within(text.count("[") + text.count("{"), limits.ROWS, "lists and mappings")
    limits.within(_nesting_of_json(text), limits.NESTING, "levels of nesting", _FIX_FOR_NESTING)
    try:
        return json.loads(text, parse_float=Decimal, parse_constant=str, object_pairs_hook=_mapping)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})") from None
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        raise InputError("a number has far too many digits") from None


def _nesting_of_json(text: str) -> int:
    """Return how deep the brackets of a JSON text are nested, without parsing it."""
    without_strings = _JSON_STRING.sub("", text)
    brackets = np.frombuffer(_ALL_BUT_BRACKETS.sub("", without_strings).encode(), np.uint8)
    changes_of_depth = np.where(np.isin(brackets, list(b"[{")), 1, -1)
    return int(np.cumsum(changes_of_depth).max(initial=0))


def _mapping(pairs: Iterable[tuple[Any, Any]]) -> dict[str, Any]:
    """Return pairs as a dict, and refuse a repeated key, of which one value would be lost."""
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if not isinstance(key, str):
            raise InputError(f"a key must be text, not {show(key)}")
        if key in mapping:
            raise InputError(f"the key {show(key)} stands twice in one mapping; keep one")
        mapping[key] = value
    return mapping


def parse_yaml(text: str) -> Any:
    """Return the value of a YAML text. Every scalar stays text, so that `007`, `NO` and `1:30` survive as names."""
    try:
        builder = _YamlBuilder(yaml.parse(text, _YAML_LOADER))
        documents = [document for document in builder.documents() if document != ""]
    except yaml.YAMLError as error:
        raise InputError(_in_words(error)) from None
    if len(documents) > 1:
        raise InputError(f"the file holds {len(documents)} YAML documents; keep one")
    return documents[0] if documents else None


def _in_words(error: yaml.YAMLError) -> str:
    mark = getattr(error, "problem_mark", None)
    place = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
    cause = getattr(error, "problem", None) or getattr(error, "reason", "")
    if "nesting" in str(cause):  # the parser looks ahead, and has a limit of its own
        return f"{place}too many levels of nesting, and the limit is {limits.NESTING}"
    return f"{place}not valid YAML ({cause})"


class _Anchored(NamedTuple):
    """An anchored value can be repeated by an alias."""

    value: Any
    size: int  # how many values it consists of


class _YamlBuilder:
    """The builder counts what each alias stands for, so that a small file cannot unfold into a huge one."""

    def __init__(self, events: Iterator[yaml.Event]) -> None:
        self._events = events
        self._anchors: dict[str, _Anchored] = {}
        self._written_count = 0
        self._unfolded_count = 0

    def documents(self) -> Iterator[Any]:
        """Yield the value of each document."""
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                yield self._value(next(self._events), depth=1)

    def _value(self, event: Any, depth: int) -> Any:
        """Return the value that begins with an event."""
        self._written_count += 1
        limits.within(depth, limits.NESTING, "levels of nesting", _FIX_FOR_NESTING)
        limits.within(self._written_count, limits.YAML_VALUES, "YAML values or more", "use JSON")
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event.anchor)
        count_before = self._unfolded_count
        self._unfolded_count += 1
        value = event.value if isinstance(event, yaml.ScalarEvent) else self._collection(event, depth)
        if event.anchor:
            self._anchors[event.anchor] = _Anchored(value, self._unfolded_count - count_before)
        return value

    def _alias(self, anchor: str | None) -> Any:
        if anchor is None or anchor not in self._anchors:
            raise InputError(f"the alias *{anchor} is used before its definition")
        anchored = self._anchors[anchor]
        self._unfolded_count += anchored.size
        limits.within(self._unfolded_count, limits.VALUES, "values or more with aliases expanded", "use fewer aliases")
        return anchored.value

    def _collection(self, start: yaml.Event, depth: int) -> list[Any] | dict[str, Any]:
        items = []
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            items.append(self._value(event, depth + 1))
        if isinstance(start, yaml.SequenceStartEvent):
            return items
        return _with_merged_keys(_mapping(zip(items[::2], items[1::2], strict=True)))


def _with_merged_keys(mapping: dict[str, Any]) -> dict[str, Any]:
    """Return a mapping with the keys that it takes from others under `<<`."""
    merged = mapping.pop("<<", [])
    parents = merged if isinstance(merged, list) else [merged]
    for parent in parents:
        if not isinstance(parent, dict):
            raise InputError("<< merges mappings only")
        mapping = parent | mapping
    return mapping
