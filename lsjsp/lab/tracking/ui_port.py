"""The port at which `lsjsp ui` serves a store.

Each store remembers its port, so that links which are written while no server runs lead to the next one.
"""

import os
import socket
from contextlib import suppress

from lsjsp.lab.tracking.store import Store

HOST = "127.0.0.1"
_USUAL_PORT = 5000
_ANY_PORT = 0


def local_address(port: int) -> str:
    """Return the address of a server on this machine."""
    return f"http://{HOST}:{port}"


def preferred_port(store: Store) -> int:
    """Return the port that a store remembers. One that has none gets a free port."""
    with suppress(OSError, ValueError):
        return int(store.side_file("port").read_text(encoding="utf-8"))
    port = free_port()
    remember_port(store, port)
    return port


def remember_port(store: Store, port: int) -> None:
    """Make links to a store use this port from now on, unless its folder is read-only."""
    with suppress(OSError):
        store.side_file("port").write_text(str(port), encoding="utf-8")


def free_port() -> int:
    """Return MLflow's usual port, or any free one if that is taken."""
    return _bound(_USUAL_PORT if is_free(_USUAL_PORT) else _ANY_PORT)


def is_free(port: int) -> bool:
    """Tell whether a server could listen at a port."""
    try:
        _bound(port)
    except OSError:
        return False
    return True


def _bound(port: int) -> int:
    """Bind a port for a moment, and return its number."""
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name == "posix")
        probe.bind((HOST, port))
        return int(probe.getsockname()[1])
