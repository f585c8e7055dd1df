"""Instance files, told apart by their endings."""

import re
from dataclasses import replace
from os import PathLike
from pathlib import Path

from lsjsp.files.disk import read_text, write_atomically
from lsjsp.files.documents import from_document, to_json
from lsjsp.files.fjs import parse_fjs
from lsjsp.files.jobshop import parse_job_shop
from lsjsp.files.markup import parse_json, parse_yaml
from lsjsp.files.sheets import CHANGEOVERS, read_changeovers, read_shop, write_shop
from lsjsp.files.tables import read_tables
from lsjsp.files.workbooks import is_workbook
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at
from lsjsp.model.instance import Instance

_SHEET_HEADER = re.compile("max.?lots", re.IGNORECASE)
_MARKUP = {".json": parse_json, ".yaml": parse_yaml, ".yml": parse_yaml}


def read_instance(
    path: str | PathLike[str],
    *,
    changeovers: str | PathLike[str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    number: int | None = None,
) -> Instance:
    """Read JSON, YAML, CSV, .xlsx or .fjs; any other ending is a job shop in OR-Library or Taillard form.

    `changeovers` is a table that replaces the file's own. `encoding` and `decimal` ("point" or "comma")
    settle what a file leaves open. `number` picks one job shop from a text file that holds several.
    """
    path = Path(path).expanduser()
    ending, name, table = path.suffix.lower(), path.stem[: limits.NAME_LENGTH - 10].strip() or "shop", None
    instance = None
    with at(path):
        is_table = is_workbook(path) or ending in (".csv", ".tsv")
        content = "" if is_table else read_text(path, encoding)
        if not content.strip() and not is_table:
            raise InputError("the file is empty")
        if ending in _MARKUP:
            instance = from_document(_MARKUP[ending](content), name)
        elif ending == ".fjs":
            instance = parse_fjs(content, name)
        elif content and not _SHEET_HEADER.search(content[:5000]):  # Excel's "Unicode text" is a .txt too
            instance = parse_job_shop(content, name, number)
    if instance is None:
        instance, table = read_shop(path, name, encoding, decimal)
    if changeovers is not None:
        (table,) = read_tables(Path(changeovers).expanduser(), [CHANGEOVERS], encoding, decimal)
        if table and not table.rows:
            raise InputError(f"{table.place}: there are no rows under the header; add the changeovers")
    return replace(instance, changeovers=read_changeovers(table, instance)) if table else instance


def write_instance(instance: Instance, path: str | PathLike[str]) -> None:
    """As .json or .xlsx."""
    path = Path(path)
    if path.suffix.lower() == ".json":
        write_atomically(path, to_json(instance))
    elif path.suffix.lower() == ".xlsx":
        write_shop(instance, path)
    else:
        raise InputError(f"{path}: an instance is written as .json or .xlsx; change the ending")
