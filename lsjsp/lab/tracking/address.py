"""Where a store is, and how to say so without its password."""

import os
import re
from pathlib import Path
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

from lsjsp.files.disk import user_path
from lsjsp.model.errors import InputError, show

SQLITE = "sqlite:///"
HIDDEN = "***"
_IN_QUERY = re.compile(
    r"""((?:[?&;]|%3B)\w*(?:password|passwd|pwd|token|secret)(?:=|%3D))(?:[^&\s]*[^&\s'":,])?""", re.IGNORECASE
)
_BEFORE_HOST = re.compile(r"(://[^:/\s]*):[^?\s]*@|(://[^:/@\s]*):(?!\d+(?:[/\s:]|$))\S*(?: \S*)?@")


def store_uri(given: str | None) -> str:
    """With an absolute path, so that it means the same in every process. The path is not escaped."""
    uri = given or os.environ.get("MLFLOW_TRACKING_URI") or "outputs/mlflow.db"
    if uri.startswith(SQLITE) or ("://" not in uri and uri.endswith((".db", ".sqlite"))):
        file = user_path(uri.removeprefix(SQLITE))
        if uri.startswith(SQLITE) and not file.parent.exists() and Path(unquote(str(file))).parent.exists():
            file = Path(unquote(str(file)))  # a URL that was escaped for MLflow's own commands
        return SQLITE + file.resolve().as_posix()
    if not re.match(r"(https?|postgresql|mysql|mssql)(\+\w+)?://.|databricks", uri):
        raise InputError(
            f"tracking.uri {show(redacted(uri))} is no store; give a .db file, a database URL or http://HOST:PORT"
        )
    return uri.rstrip("/")


def file_of(uri: str) -> Path | None:
    return Path(uri.removeprefix(SQLITE)) if uri.startswith(SQLITE) else None


def path_of(file_uri: str) -> Path:
    """Return the path of a file: URI. One with a host is a network share."""
    parts = urlparse(file_uri)
    share = "" if parts.netloc in ("", "localhost") else f"//{parts.netloc}"
    return Path(url2pathname(share + parts.path))


def redacted(text: str) -> str:
    """Without the password of any URL in it, before the host or in the query."""
    text = _IN_QUERY.sub(rf"\1{HIDDEN}", text)
    return _BEFORE_HOST.sub(lambda found: f"{found[1] or found[2]}:{HIDDEN}@", text)
