"""The readings of an export that comes again and again: the keys that settle it, saved once as YAML."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from lsjsp.files.account import Account, listed
from lsjsp.files.disk import read_text, user_path, write_atomically
from lsjsp.files.formats.markup import parse_yaml
from lsjsp.files.planner.schema import COLUMNS
from lsjsp.model.errors import InputError, at, show, suggest

FORMAT_VERSION = 1
LISTS = ("ignore", "accept", "skip", "keep", "where")
"""These keys take one value or several, which add up."""
SAVED = (
    *("columns", *LISTS, "version", "time_per", "time_unit", "dates", "midnight", "precision"),
    *("decimal", "encoding", "separator", "case", "words"),
)

Columns = Mapping[str, Mapping[str, str]]
"""The meaning of each header, by table."""

_CHANGED = "changed_columns"
_HEAD = "# How lsjsp reads this export: give it as instance.readings. `read` only serves to notice a change.\n"


def as_list(value: object) -> list[str]:
    """Return the value of a key that takes one text or several."""
    if value is None:
        return []
    return [str(item) for item in value] if isinstance(value, list | tuple | set) else [str(value)]


def write_readings(path: Path, account: Account) -> None:
    """Save the keys that were in effect, with those that settle all warnings."""
    if path.exists():
        try:
            read_readings(path)
        except InputError:
            raise InputError(f"{path} exists and holds no readings; choose another name") from None
    keys = {key: account.keys.get(key) for key in SAVED}
    for key in LISTS:
        values = dict.fromkeys([*as_list(keys[key]), *account.settling(key)])
        keys[key] = [value for value in values if value != _CHANGED]
    if keys["words"]:
        keys["words"] = os.path.relpath(user_path(keys["words"]), path.parent)
    given = {key: value for key, value in keys.items() if value or value == 0}
    document = {"format_version": FORMAT_VERSION, **given, "read": account.columns}
    write_atomically(path, _HEAD + yaml.safe_dump(document, allow_unicode=True, sort_keys=False, width=120))


def read_readings(path: Path) -> tuple[dict[str, Any], Columns]:
    """Return the saved keys, and the columns that they were saved for."""
    with at(path):
        keys = parse_yaml(read_text(path))
        if not isinstance(keys, dict) or "format_version" not in keys:
            raise InputError("these are no readings; make them with lsjsp inspect FILE save=readings.yaml")
        if keys.pop("format_version") != str(FORMAT_VERSION):
            raise InputError("it was written by a newer lsjsp; upgrade")
        columns = keys.pop("read", None) or {}
        _check(keys, columns)
    if keys.get("words"):
        keys["words"] = str(path.parent / user_path(str(keys["words"])))
    return keys, {
        str(table): {str(header): str(meaning) for header, meaning in read.items()} for table, read in columns.items()
    }


def _check(keys: Mapping[str, Any], columns: Any) -> None:
    for key, value in keys.items():
        if key not in SAVED:
            raise InputError(f"unknown key {show(key)}; {suggest(str(key), SAVED)}")
        if key not in ("columns", *LISTS) and isinstance(value, list | dict):
            raise InputError(f"{key} takes one value")
    mappings = [keys.get("columns") or {}, columns, *(columns.values() if isinstance(columns, dict) else ())]
    if not all(isinstance(mapping, dict) for mapping in mappings):
        raise InputError("under columns and read, write lines such as `demand: Open qty`")


def merged(saved: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys that are set. Lists add up, and otherwise what is given goes before what was saved."""
    keys = {key: value for source in (saved, given) for key, value in source.items() if value is not None}
    keys |= {key: as_list(saved.get(key)) + as_list(given.get(key)) for key in LISTS}
    keys["columns"] = _flattened(saved.get("columns") or {}) | _flattened(given.get("columns") or {})
    return keys


def _flattened(columns: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    """Return the given headers by keys such as `due` and `orders.due`."""
    headers: dict[str, str] = {}
    for key, header in columns.items():
        if isinstance(header, Mapping):
            headers |= _flattened(header, f"{prefix}{key}.")
        elif header is not None:
            headers[f"{prefix}{key}"] = str(header)
    return headers


def compare(path: Path, saved: Columns, account: Account) -> None:
    """Warn of each column that has come, gone or changed its meaning since the readings were saved."""
    for change in _changes(saved, account.columns) if saved else ():
        what = f"the columns have changed since {path.name} was saved: "
        account.guess(_CHANGED, what, change, otherwise="check them with lsjsp inspect, and save again")


def explained(error: InputError, path: Path, saved: Columns, account: Account) -> InputError:
    """Return an error that also names the columns which are gone since the readings were saved."""
    seen = tuple(f"{name} " for name in account.seen)  # a saved header may have its unit after it
    gone = [show(header) for of_table in saved.values() for header in of_table if not f"{header} ".startswith(seen)]
    if not gone or not account.seen:
        return error
    return InputError(f"{error}. The columns have changed since {path.name} was saved; these are gone: {listed(gone)}")


def _changes(saved: Columns, current: Columns) -> Iterator[str]:
    for table in dict.fromkeys([*saved, *current]):
        if table not in saved or table not in current:
            yield f"the {table} are {'new' if table in current else 'gone'}"
            continue
        for header in dict.fromkeys([*saved[table], *current[table]]):
            before, now = saved[table].get(header), current[table].get(header)
            if not before or not now:
                yield f"{show(header)} of the {table} is {'new' if now else 'gone'}"
            elif (
                before != now and before in COLUMNS and {before, now} != {"weight", "priority"}
            ):  # a priority is a weight
                yield f"{show(header)} of the {table} was {before} and is {now}"
