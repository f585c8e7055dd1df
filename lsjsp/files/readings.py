"""The readings of an export that comes again and again, saved once as YAML."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from lsjsp.files.account import Account, listed
from lsjsp.files.disk import read_text, user_path, write_atomically
from lsjsp.files.formats.markup import parse_yaml
from lsjsp.model.errors import InputError, at, show, suggest

FORMAT_VERSION = 1
LISTS = ("ignore", "accept", "skip", "keep")
SAVED = (
    *("columns", *LISTS, "version", "time_unit", "dates", "midnight", "precision"),
    *("decimal", "encoding", "separator", "case", "words"),
)
_CHANGED = "changed_columns"
_HEAD = "# How lsjsp reads this export: give it as instance.readings. `read` only serves to notice a change.\n"
Read = dict[str, dict[str, str]]  # the meaning of each header, by table


def as_list(value: object) -> list[str]:
    return [] if value is None else [str(own) for own in (value if isinstance(value, list | tuple | set) else [value])]


def write_readings(path: Path, account: Account) -> None:
    """With the keys that settle all its warnings."""
    if path.exists():
        try:
            read_readings(path)
        except InputError:
            raise InputError(f"{path} exists and holds no readings; choose another name") from None
    keys = {key: account.keys.get(key) for key in SAVED}
    for key in LISTS:
        keys[key] = [own for own in dict.fromkeys([*as_list(keys[key]), *account.settling(key)]) if own != _CHANGED]
    keys["columns"] = {name: header for name, header in (keys["columns"] or {}).items() if header is not None}
    keys["words"] = keys["words"] and os.path.relpath(user_path(keys["words"]), path.parent)
    document = {"format_version": FORMAT_VERSION} | {key: own for key, own in keys.items() if own or own == 0}
    content = yaml.safe_dump(document | {"read": account.columns}, allow_unicode=True, sort_keys=False, width=120)
    write_atomically(path, _HEAD + content)


def read_readings(path: Path) -> tuple[dict[str, Any], Read]:
    """The keys, and the columns that they were saved for."""
    with at(path):
        document = parse_yaml(read_text(path))
        if not isinstance(document, dict) or "format_version" not in document:
            raise InputError("these are no readings; make them with lsjsp inspect FILE save=readings.yaml")
        if document.pop("format_version") != str(FORMAT_VERSION):
            raise InputError("it was written by a newer lsjsp; upgrade")
        read = document.pop("read", None) or {}
        for key in document.keys() - set(SAVED):
            raise InputError(f"unknown key {show(key)}; {suggest(str(key), SAVED)}")
        tables = [document.get("columns") or {}, read, *(read.values() if isinstance(read, dict) else ())]
        if not all(isinstance(table, dict) for table in tables):
            raise InputError("under columns and read, write lines such as `demand: Open qty`")
        for key in (key for key in document.keys() - {"columns", *LISTS} if isinstance(document[key], list | dict)):
            raise InputError(f"{key} takes one value")
    document |= {"words": str(path.parent / user_path(str(document["words"])))} if document.get("words") else {}
    return document, {str(name): {str(k): str(v) for k, v in own.items()} for name, own in read.items()}


def merged(saved: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Lists add up, and otherwise what is given goes first."""
    keys = {key: value for own in (saved, given) for key, value in own.items() if value is not None}
    keys |= {key: as_list(saved.get(key)) + as_list(given.get(key)) for key in LISTS}
    pairs = (pair for own in (saved, given) for pair in (own.get("columns") or {}).items())
    return keys | {"columns": {name: str(header) for name, header in pairs if header is not None}}


def compare(path: Path, read: Read, account: Account) -> None:
    for change in _changes(read, account.columns) if read else ():
        what = f"the columns have changed since {path.name} was saved: "
        account.guess(_CHANGED, what, change, otherwise="check them with lsjsp inspect, and save again")


def explained(error: InputError, path: Path, read: Read, account: Account) -> InputError:
    seen = tuple(f"{name} " for name in account.seen)
    gone = [show(header) for own in read.values() for header in own if not f"{header} ".startswith(seen)]
    if not gone or not account.seen:
        return error
    return InputError(f"{error}. The columns have changed since {path.name} was saved; these are gone: {listed(gone)}")


def _changes(before: Read, now: Read) -> Iterator[str]:
    for table in dict.fromkeys([*before, *now]):
        if table not in before or table not in now:
            yield f"the {table} are {'new' if table in now else 'gone'}"
            continue
        for header in dict.fromkeys([*before[table], *now[table]]):
            old, new = before[table].get(header), now[table].get(header)
            if old != new:
                change = "is gone" if not new else "is new" if not old else f"was {old} and is {new}"
                yield f"{show(header)} of the {table} {change}"
