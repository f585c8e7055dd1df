"""Finding out at once whether a database can be used, and saying why not."""

import os
import re

from lsjsp.lab.tracking.address import redacted

PROBE_SECONDS = 3
os.environ.setdefault("PGCONNECT_TIMEOUT", str(PROBE_SECONDS))  # for the connections that MLflow opens later

_CAUSES = {
    r"out-of-date database schema|locate revision|newer (version of )?MLflow|newer than": (
        "another release of MLflow has set its tables up; if that was a newer one, upgrade lsjsp or MLflow to match"
    ),
    r"authentication failed|no password supplied|access denied|login failed|error code 401|UNAUTHENTICATED": (
        "it refuses the user name or the password; check both"
    ),
    r"database \S+ does not exist|unknown database": "the server has no such database; create it, or check its name",
    r"No module named": "its driver is not installed; for PostgreSQL, install the extra '.[postgres]'",
    r"FATAL:(?!.*(shutting down|starting up|terminating))": "",
    r"connect|timed? ?out|max retries|resolve host": "it does not answer; start it, or check its address",
}


def knock(url: str) -> None:
    """Raises whatever the driver does."""
    from sqlalchemy import NullPool, create_engine

    patience = {} if url.startswith("mssql") else {"connect_timeout": PROBE_SECONDS}
    create_engine(url, poolclass=NullPool, connect_args=patience).connect().close()


def diagnosis(error: BaseException) -> str:
    """The cause and the fix, or else the library's own words."""
    said = redacted(" ".join(str(error).split()))
    known = next((cause for sign, cause in _CAUSES.items() if re.search(sign, said, re.IGNORECASE)), "")
    return known or said[:300]
