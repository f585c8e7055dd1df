"""Finding out at once whether a database can be used, and saying why not."""

import os
import re

from lsjsp.lab.tracking.address import redacted

PROBE_SECONDS = 3
os.environ.setdefault("PGCONNECT_TIMEOUT", str(PROBE_SECONDS))  # for the connections that MLflow opens later

_MESSAGE_LENGTH = 300
# The first pattern that matches an error gives its cause. None keeps the server's own words.
_CAUSES = {
    r"out-of-date database schema|locate revision|newer (version of )?MLflow|newer than": (
        "another release of MLflow has set its tables up; if that was a newer one, upgrade lsjsp or MLflow to match"
    ),
    r"authentication failed|no password supplied|access denied|login failed|error code 401|UNAUTHENTICATED": (
        "it refuses the user name or the password; check both"
    ),
    r"database \S+ does not exist|unknown database": "the server has no such database; create it, or check its name",
    r"No module named": "its driver is not installed; for PostgreSQL, install the extra '.[postgres]'",
    r"FATAL:(?!.*(shutting down|starting up|terminating))": None,
    r"connect|timed? ?out|max retries|resolve host": "it does not answer; start it, or check its address",
}


def probe_database(url: str) -> None:
    """Connect to a database once, and raise whatever its driver raises."""
    from sqlalchemy import NullPool, create_engine

    options = {} if url.startswith("mssql") else {"connect_timeout": PROBE_SECONDS}
    engine = create_engine(url, poolclass=NullPool, connect_args=options)
    engine.connect().close()


def diagnosis(error: BaseException) -> str:
    """Return the cause of a store's error with its fix, or else the library's own words."""
    message = redacted(" ".join(str(error).split()))
    causes = (cause for pattern, cause in _CAUSES.items() if re.search(pattern, message, re.IGNORECASE))
    return next(causes, None) or message[:_MESSAGE_LENGTH]
