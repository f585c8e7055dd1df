"""Reading and writing instances in every form: documents, benchmark text, workbooks, CSV files and DataFrames."""

import re
from collections.abc import Collection, Mapping
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any

from lsjsp.files.account import GUESSES, Account, warned
from lsjsp.files.disk import read_text, user_path, write_atomically
from lsjsp.files.formats.benchmark_text import parse_benchmark
from lsjsp.files.formats.documents import from_document
from lsjsp.files.formats.json_writer import to_json
from lsjsp.files.formats.markup import parse_json, parse_yaml
from lsjsp.files.options import Options
from lsjsp.files.planner.export import write_shop
from lsjsp.files.planner.schema import COLUMNS, ROUTINGS, SEPARATE_TABLES, TABLE_NAMES
from lsjsp.files.planner.shop import add_tables, read_shop
from lsjsp.files.planner.sources import Source
from lsjsp.files.readings import as_list, compare, explained, merged, read_readings
from lsjsp.files.sheets.workbooks import is_workbook
from lsjsp.files.vocabulary import extended_by
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at
from lsjsp.model.shop.instance import Instance, as_start
from lsjsp.model.values import as_choice, as_count, as_time, settle_fields

_MARKUP_PARSERS = {".json": parse_json, ".yaml": parse_yaml, ".yml": parse_yaml}
_TEXT_KEYS = ("encoding", "decimal", "separator", "case", "version", "time_per", "time_unit", "dates", "midnight")
_UNNAMED = "shop"
_ROOM_FOR_A_SUFFIX = 10  # letters at the end of a name
_HEAD_LENGTH = 5000  # characters of a text file in which a header is looked for


def read_instance(
    path: Source,
    *,
    orders: "Source | None" = None,
    parts: "Source | None" = None,
    machines: "Source | None" = None,
    calendars: "Source | None" = None,
    changeovers: "Source | None" = None,
    materials: "Source | None" = None,
    resources: "Source | None" = None,
    progress: "Source | None" = None,
    columns: Mapping[str, str | Mapping[str, str]] | None = None,
    where: Collection[str] | str | None = None,
    time_per: str | None = None,
    ignore: Collection[str] | str | None = None,
    accept: Collection[str] | str | None = None,
    skip: Collection[str] | str | None = None,
    keep: Collection[str] | str | None = None,
    version: str | None = None,
    start: datetime | str | None = None,
    time_unit: str | None = None,
    dates: str | None = None,
    midnight: str | None = None,
    precision: int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    case: str | None = None,
    words: str | PathLike[str] | None = None,
    readings: str | PathLike[str] | None = None,
    strict: bool = False,
    number: int | None = None,
    format: str | None = None,
) -> Instance:
    """Read JSON, YAML, CSV or a workbook. Any other ending is a classic or flexible job shop, as its content says.

    A pandas DataFrame may stand in for any CSV file, and a dict of DataFrames for a workbook. The other arguments are
    the keys under `instance.`. Notes and warnings go to the logger `lsjsp`.
    """
    instance, account = read_with_account(**locals())
    account.log()
    return instance


def read_with_account(path: Source, **keys: Any) -> tuple[Instance, Account]:
    """Return an instance with the account of its reading.

    The keys are the arguments of `read_instance`, those of `Instance.override`, and `replanning`.
    """
    readings = user_path(keys["readings"]) if keys.get("readings") else None
    saved_keys, saved_columns = read_readings(readings) if readings else ({}, {})
    keys = merged(saved_keys, keys)
    for guess in keys["accept"]:
        as_choice(guess.partition(".")[0], "instance.accept", GUESSES)
    account = Account(keys["accept"], keys=keys)
    try:
        with extended_by(user_path(keys["words"]) if "words" in keys else None):
            instance = _read(path, keys, _options(keys, as_list(saved_keys.get("ignore"))), account)
    except InputError as error:
        raise (explained(error, readings, saved_columns, account) if readings else error) from None
    if readings:
        compare(readings, saved_columns, account)
    if keys.get("strict") and account.warnings:
        place = path if isinstance(path, str | PathLike) else instance.name
        refusal = f"{place}: instance.strict refuses {len(account.warnings)} warning(s)"
        raise InputError("\n".join([refusal, *warned(account.warnings)]))
    settle_fields(instance, from_file=True)  # a copy would validate a large shop again
    return instance, account


def _read(source: Source, keys: Mapping[str, Any], options: Options, account: Account) -> Instance:
    sources = {layout: keys[layout.name] for layout in SEPARATE_TABLES if layout.name in keys}
    name = _UNNAMED
    instance = None
    if isinstance(source, str | PathLike):
        path = user_path(source)
        name = path.stem[: limits.NAME_LENGTH - _ROOM_FOR_A_SUFFIX].strip() or _UNNAMED
        with at(path):
            instance = _read_text_file(path, name, keys, options, account)
    if instance is None:
        return read_shop(name, {ROUTINGS: source, **sources}, options, account)
    if sources:
        instance = add_tables(instance, sources, options, account)
    if options.start or options.time_unit:
        instance = instance.override(start=options.start, time_unit=options.time_unit)
    return instance


def _read_text_file(
    path: Path, name: str, keys: Mapping[str, Any], options: Options, account: Account
) -> Instance | None:
    """Return the instance in a document or in benchmark text, or None if the file holds tables."""
    ending = path.suffix.lower()
    given_format = keys.get("format")
    if not given_format and (is_workbook(path) or ending in (".csv", ".tsv")):
        return None
    content = read_text(path, options.encoding, account)
    if not content.strip():
        raise InputError("the file is empty")
    if not given_format and ending in _MARKUP_PARSERS:
        return from_document(_MARKUP_PARSERS[ending](content), name, account)
    if not given_format and _has_routings(content, options):  # Excel saves tables as .txt too
        return None
    return parse_benchmark(content, name, account, ending=ending, format=given_format, number=keys.get("number"))


def _has_routings(content: str, options: Options) -> bool:
    lines = (re.split(r"[,;\t|]", line) for line in content[:_HEAD_LENGTH].split("\n"))
    return any(not ROUTINGS.lacks(ROUTINGS.candidates(line, options)) for line in lines)


def _options(keys: Mapping[str, Any], saved_ignore: Collection[str]) -> Options:
    for key in keys["columns"]:
        table, _, meaning = key.rpartition(".")
        as_choice(meaning, "column", COLUMNS)
        if table:
            as_choice(table, "table", TABLE_NAMES)
    given: dict[str, Any] = {key: str(keys[key]) for key in _TEXT_KEYS if key in keys}
    given |= {key: keys.get(key) for key in ("columns", "ignore", "where", "skip", "keep", "precision")}
    with at("instance"):
        given |= {key: as_count(keys[key], key) for key in ("demand", "max_lots") if key in keys}
        given["shift_length"] = as_time(keys["shift_length"], "shift_length") if "shift_length" in keys else None
        given["start"] = as_start(keys.get("start"))
    return Options(saved_ignore=saved_ignore, replanning=bool(keys.get("replanning")), **given)


def write_instance(instance: Instance, path: str | PathLike[str]) -> None:
    """Write an instance as .json or as .xlsx."""
    path = Path(path)
    if path.suffix.lower() == ".json":
        write_atomically(path, to_json(instance))
    elif path.suffix.lower() == ".xlsx":
        write_shop(instance, path)
    else:
        raise InputError(f"{path}: an instance is written as .json or .xlsx; change the ending")
