"""JSON and YAML text to plain lists and dicts, within the limits."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np
import yaml

from lsjsp.model import limits
from lsjsp.model.errors import InputError, show

_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
_FLATTER = "an instance needs only five"
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def parse_json(text: str) -> Any:
    limits.within(text.count(",") + text.count('"') // 2, limits.VALUES, "values")
    limits.within(text.count("[") + text.count("{"), limits.ROWS, "lists and mappings")
    brackets = np.frombuffer(re.sub(r"[^\[\]{}]+", "", _STRING.sub("", text)).encode(), np.uint8)
    depth = np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0)
    limits.within(int(depth), limits.NESTING, "levels of nesting", _FLATTER)
    try:
        return json.loads(text, parse_float=Decimal, parse_constant=str, object_pairs_hook=_mapping)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})") from None
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        raise InputError("a number has far too many digits") from None


def _mapping(pairs: list[tuple[Any, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if not isinstance(key, str):
            raise InputError(f"a key must be text, not {show(key)}")
        if key in found:
            raise InputError(f"the key {show(key)} stands twice in one mapping; keep one")
        found[key] = value
    return found


def parse_yaml(text: str) -> Any:
    """Every scalar stays text, so that `007`, `NO` and `1:30` survive as names."""
    try:
        builder = _YamlBuilder(yaml.parse(text, _LOADER))
        documents = [builder.build(next(builder.events), 1) for e in builder.events if _starts_document(e)]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}, column {mark.column + 1}: " if mark else ""
        cause = getattr(error, "problem", None) or getattr(error, "reason", "")
        if "nesting" in str(cause):  # the parser looks ahead, and has a limit of its own
            raise InputError(f"{place}too many levels of nesting, and the limit is {limits.NESTING}") from None
        raise InputError(f"{place}not valid YAML ({cause})") from None
    documents = [document for document in documents if document != ""]
    if len(documents) > 1:
        raise InputError(f"the file holds {len(documents)} YAML documents; keep one")
    return documents[0] if documents else None


def _starts_document(event: yaml.Event) -> bool:
    return isinstance(event, yaml.DocumentStartEvent)


class _YamlBuilder:
    """Counts what each alias stands for as it goes, so that a small file cannot unfold into a huge one."""

    def __init__(self, events: Iterator[yaml.Event]) -> None:
        self.events = events
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._read = self._unfolded = 0

    def build(self, event: Any, depth: int) -> Any:
        limits.within(depth, limits.NESTING, "levels of nesting", _FLATTER)
        before, self._read = self._unfolded, self._read + 1
        limits.within(self._read, limits.YAML_VALUES, "YAML values or more", "use JSON")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise InputError(f"the alias *{event.anchor} is used before its definition")
            value, size = self._anchors[event.anchor]
            self._unfolded += size
            limits.within(self._unfolded, limits.VALUES, "values or more with aliases expanded", "use fewer aliases")
            return value
        self._unfolded += 1
        value = event.value if isinstance(event, yaml.ScalarEvent) else self._collection(event, depth)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._unfolded - before)
        return value

    def _collection(self, start: yaml.Event, depth: int) -> Any:
        items = []
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            items.append(self.build(event, depth + 1))
        if isinstance(start, yaml.SequenceStartEvent):
            return items
        mapping = _mapping(list(zip(items[::2], items[1::2], strict=True)))
        merged = mapping.pop("<<", [])
        for parent in merged if isinstance(merged, list) else [merged]:
            if not isinstance(parent, dict):
                raise InputError("<< merges mappings only")
            mapping = parent | mapping
        return mapping
