"""Instance files, told apart by their endings."""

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
from lsjsp.files.planner.export import write_shop
from lsjsp.files.planner.layouts import CALENDARS, CHANGEOVERS, COLUMNS, MATERIALS, ORDERS, REPORTS, RESOURCES, ROUTINGS
from lsjsp.files.planner.shop import Request, add_tables, read_shop
from lsjsp.files.planner.timescale import Wishes
from lsjsp.files.readings import as_list, compare, explained, merged, read_readings
from lsjsp.files.tables import Options
from lsjsp.files.vocabulary import extended_by
from lsjsp.files.workbooks import is_workbook
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at
from lsjsp.model.shop.instance import Instance, as_start
from lsjsp.model.values import as_choice, as_count, as_time, settle_fields

_MARKUP = {".json": parse_json, ".yaml": parse_yaml, ".yml": parse_yaml}
_File = str | PathLike[str]


def read_instance(
    path: _File,
    *,
    changeovers: _File | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    number: int | None = None,
    format: str | None = None,
    orders: _File | None = None,
    calendars: _File | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: Collection[str] | str | None = None,
    separator: str | None = None,
    dates: str | None = None,
    precision: int | None = None,
    start: datetime | str | None = None,
    time_unit: str | None = None,
    strict: bool = False,
    accept: Collection[str] | str | None = None,
    readings: _File | None = None,
    words: _File | None = None,
    version: str | None = None,
    skip: Collection[str] | str | None = None,
    keep: Collection[str] | str | None = None,
    midnight: str | None = None,
    case: str | None = None,
    materials: _File | None = None,
    resources: _File | None = None,
    progress: _File | None = None,
) -> Instance:
    """Read JSON, YAML, CSV, or a workbook; any other ending is a classic or flexible job shop, as its content says.

    The other arguments are the keys under `instance.`. Notes and warnings go to the logger `lsjsp`.
    """
    instance, account = read_with_account(**locals())
    account.log()
    return instance


def read_with_account(path: _File, **keys: Any) -> tuple[Instance, Account]:
    """Besides the arguments of `read_instance`, it takes `replanning`, and those of `Instance.override`."""
    readings = user_path(keys["readings"]) if keys.get("readings") else None
    saved, read = read_readings(readings) if readings else ({}, {})
    keys = merged(saved, keys)
    account = Account([as_choice(name, "instance.accept", GUESSES) for name in keys["accept"]], keys=keys)
    try:
        with extended_by(user_path(keys["words"]) if "words" in keys else None):
            instance = _read(user_path(path), _request(keys, as_list(saved.get("ignore"))), keys.get("number"), account)
    except InputError as error:
        raise (explained(error, readings, read, account) if readings else error) from None
    if readings:
        compare(readings, read, account)
    if keys.get("strict") and account.warnings:
        refused = f"{path}: instance.strict refuses {len(account.warnings)} warning(s)"
        raise InputError("\n".join([refused, *warned(account.warnings)]))
    settle_fields(instance, from_file=True)  # a copy would validate a large shop again
    return instance, account


def _read(path: Path, request: Request, number: int | None, account: Account) -> Instance:
    ending, name = path.suffix.lower(), path.stem[: limits.NAME_LENGTH - 10].strip() or "shop"
    instance = None
    with at(path):
        format = account.keys.get("format")
        is_table = not format and (is_workbook(path) or ending in (".csv", ".tsv"))
        content = "" if is_table else read_text(path, request.options.encoding, account)
        if not content.strip() and not is_table:
            raise InputError("the file is empty")
        if ending in _MARKUP and not format:
            instance = from_document(_MARKUP[ending](content), name, account)
        elif format or (content and not _has_routings(content, request.options)):  # Excel saves tables as .txt too
            instance = parse_benchmark(content, name, account, ending=ending, format=format, number=number)
    if instance is None:
        return read_shop(path, name, request, account)
    if request.files:
        instance = add_tables(instance, request, account)
    if request.wishes.start or request.wishes.time_unit:
        instance = instance.override(start=request.wishes.start, time_unit=request.wishes.time_unit)
    return instance


def _request(given: dict[str, Any], saved: list[str]) -> Request:
    columns = {as_choice(name, "column", COLUMNS): header for name, header in given["columns"].items()}
    if rate := columns.pop("rate", None):
        columns["unit_time"] = rate
    texts = {key: str(given[key]) for key in ("encoding", "decimal", "separator", "case", "version") if key in given}
    lists = {key: given[key] for key in ("ignore", "skip", "keep")}
    with at("instance"):
        counts = [as_count(given[key], key) if key in given else None for key in ("demand", "max_lots")]
        shift_length = as_time(given["shift_length"], "shift_length") if "shift_length" in given else None
        start = as_start(given.get("start"))
    return Request(
        {
            own: user_path(given[own.name])
            for own in (ORDERS, CALENDARS, CHANGEOVERS, MATERIALS, RESOURCES, REPORTS)
            if own.name in given
        },
        Options(columns=columns, rate=bool(rate), saved=saved, **texts, **lists),
        Wishes(given.get("time_unit"), start, given.get("dates"), given.get("precision"), given.get("midnight")),
        counts[0],
        counts[1],
        shift_length,
        bool(given.get("replanning")),
    )


def _has_routings(content: str, options: Options) -> bool:
    lines = content[:5000].split("\n")
    return any(not ROUTINGS.lacks(ROUTINGS.candidates(re.split(r"[,;\t|]", line), options)) for line in lines)


def write_instance(instance: Instance, path: _File) -> None:
    """As .json or .xlsx."""
    path = Path(path)
    if path.suffix.lower() == ".json":
        write_atomically(path, to_json(instance))
    elif path.suffix.lower() == ".xlsx":
        write_shop(instance, path)
    else:
        raise InputError(f"{path}: an instance is written as .json or .xlsx; change the ending")
