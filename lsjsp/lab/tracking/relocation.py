"""Mending an SQLite store whose folder has been moved or copied.

MLflow keeps the absolute path of every artifact folder, and its API cannot change one.
"""

import re
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from lsjsp.lab.tracking.address import path_of

ARTIFACTS = "mlartifacts"
_OURS = re.compile(rf"file:.*/{ARTIFACTS}/([0-9a-f]{{12}}(?:/[0-9a-f]{{32}}/artifacts)?)")


def relocate(file: Path) -> None:
    """Point the store at the artifacts beside it. A run whose files stayed behind keeps their place."""
    root = file.parent / ARTIFACTS
    here = f"{root.as_uri()}/"
    with suppress(sqlite3.OperationalError), closing(sqlite3.connect(file, timeout=20)) as database, database:
        # MLflow gives its own first experiment a folder under whatever the working directory was.
        unused = "experiment_id = 0 AND NOT EXISTS (SELECT 1 FROM runs WHERE experiment_id = 0)"
        if database.execute(
            f"SELECT 1 FROM experiments WHERE {unused} AND artifact_location LIKE '%mlruns/0'"
        ).fetchall():
            database.execute(f"UPDATE experiments SET artifact_location = ? WHERE {unused}", [here + "0" * 12])
        for table, key, column in (
            ("experiments", "experiment_id", "artifact_location"),
            ("runs", "run_uuid", "artifact_uri"),
        ):
            elsewhere = f"SELECT {key}, {column} FROM {table} WHERE substr({column}, 1, ?) != ?"
            for row, old in database.execute(elsewhere, [len(here), here]).fetchall():
                if not (ours := _OURS.fullmatch(old)):
                    continue
                if table != "runs" or (root / ours[1]).exists() or not _has_files(old):
                    database.execute(f"UPDATE {table} SET {column} = ? WHERE {key} = ?", [here + ours[1], row])


def _has_files(uri: str) -> bool:
    return any(path_of(uri).glob("*"))
