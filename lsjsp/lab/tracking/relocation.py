"""Mending an SQLite store whose folder has been moved or copied.

MLflow keeps the absolute path of every artifact folder, and its API cannot change one.
"""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from lsjsp.lab.tracking.address import path_of

ARTIFACTS = "mlartifacts"  # the folder beside the store

_OUR_FOLDER = re.compile(rf"file:.*/{ARTIFACTS}/([0-9a-f]{{12}}(?:/[0-9a-f]{{32}}/artifacts)?)")
_UNUSED_DEFAULT = "experiment_id = 0 AND NOT EXISTS (SELECT 1 FROM runs WHERE experiment_id = 0)"
_DEFAULT_FOLDER = "0" * 12


def relocate(file: Path) -> None:
    """Point a store at the artifacts beside it. A run whose files stayed behind keeps their place."""
    root = file.parent / ARTIFACTS
    with suppress(sqlite3.OperationalError), closing(sqlite3.connect(file, timeout=20)) as database, database:
        _adopt_default_experiment(database, root)
        for key, _, inner in _elsewhere(database, "SELECT experiment_id, artifact_location FROM experiments", root):
            update = "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?"
            database.execute(update, [f"{root.as_uri()}/{inner}", key])
        for key, old_uri, inner in _elsewhere(database, "SELECT run_uuid, artifact_uri FROM runs", root):
            has_stayed = not (root / inner).exists() and any(path_of(old_uri).glob("*"))
            if not has_stayed:
                update = "UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?"
                database.execute(update, [f"{root.as_uri()}/{inner}", key])


def _adopt_default_experiment(database: sqlite3.Connection, root: Path) -> None:
    """Move MLflow's own first experiment, which got a folder under whatever the working directory was."""
    query = f"SELECT 1 FROM experiments WHERE {_UNUSED_DEFAULT} AND artifact_location LIKE '%mlruns/0'"
    if database.execute(query).fetchall():  # an update would wait for a lock, even if it changed nothing
        update = f"UPDATE experiments SET artifact_location = ? WHERE {_UNUSED_DEFAULT}"
        database.execute(update, [f"{root.as_uri()}/{_DEFAULT_FOLDER}"])


def _elsewhere(database: sqlite3.Connection, keys_and_uris: str, root: Path) -> Iterator[tuple[object, str, str]]:
    """Yield each key of a query whose folder we made under another root, with that folder's URI and its inner path."""
    prefix = f"{root.as_uri()}/"
    query = f"WITH places(id, uri) AS ({keys_and_uris}) SELECT id, uri FROM places WHERE substr(uri, 1, ?) != ?"
    for key, uri in database.execute(query, [len(prefix), prefix]).fetchall():
        if ours := _OUR_FOLDER.fullmatch(uri):
            yield key, uri, ours[1]
