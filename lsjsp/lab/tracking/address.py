"""Where a store is, and how to say so without its password."""

import os
import re
from pathlib import Path
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

from lsjsp.files.disk import user_path
from lsjsp.model.errors import InputError, show

SQLITE = "sqlite:///"
HIDDEN = "***"  # stands for a secret

_DEFAULT_STORE = "outputs/mlflow.db"
_REMOTE_STORE = re.compile(r"(https?|postgresql|mysql|mssql)(\+\w+)?://.|databricks")
_PASSWORD_IN_QUERY = re.compile(
    r"""((?:[?&;]|%3B)\w*(?:password|passwd|pwd|token|secret)(?:=|%3D))(?:[^&\s]*[^&\s'":,])?""", re.IGNORECASE
)
# The second form finds a password with a question mark or a space in it, and takes no port for one.
_PASSWORD_BEFORE_HOST = re.compile(r"(://[^:/\s]*):[^?\s]*@|(://[^:/@\s]*):(?!\d+(?:[/\s:]|$))\S*(?: \S*)?@")


def store_uri(given: str | None) -> str:
    """Return the URI of a store. A file's path is absolute, so that every process finds it, and is not escaped."""
    uri = given or os.environ.get("MLFLOW_TRACKING_URI") or _DEFAULT_STORE
    if uri.startswith(SQLITE):
        return uri_of(_file_in_url(uri).resolve())
    if "://" not in uri and uri.endswith((".db", ".sqlite")):
        return uri_of(user_path(uri).resolve())
    if not _REMOTE_STORE.match(uri):
        raise InputError(
            f"tracking.uri {show(redacted(uri))} is no store; give a .db file, a database URL or http://HOST:PORT"
        )
    return uri.rstrip("/")


def uri_of(file: Path) -> str:
    """Return the URI of the store in an SQLite file."""
    return SQLITE + file.as_posix()


def file_of(uri: str) -> Path | None:
    """Return a store's SQLite file, or None for a server or another database."""
    return Path(uri.removeprefix(SQLITE)) if uri.startswith(SQLITE) else None


def path_of(file_uri: str) -> Path:
    """Return the path of a file: URI. One with a host is a network share."""
    parts = urlparse(file_uri)
    share = "" if parts.netloc in ("", "localhost") else f"//{parts.netloc}"
    return Path(url2pathname(share + parts.path))


def redacted(text: str) -> str:
    """Return a text without the password of any URL in it, before the host or in the query."""
    text = _PASSWORD_IN_QUERY.sub(rf"\1{HIDDEN}", text)
    return _PASSWORD_BEFORE_HOST.sub(lambda found: f"{found[1] or found[2]}:{HIDDEN}@", text)


def _file_in_url(url: str) -> Path:
    """Return the file that an SQLite URL names, also if the URL was escaped for MLflow's own commands."""
    file = user_path(url.removeprefix(SQLITE))
    unescaped = Path(unquote(str(file)))
    return unescaped if not file.parent.exists() and unescaped.parent.exists() else file
