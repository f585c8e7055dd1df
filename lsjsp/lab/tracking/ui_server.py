"""MLflow's server as a child process that listens on loopback."""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import closing, suppress
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException
from pathlib import Path

import psutil

from lsjsp.lab.tracking import ui_pages
from lsjsp.lab.tracking.store import Store
from lsjsp.lab.tracking.ui_port import HOST
from lsjsp.model.errors import LsjspError

_APP_NAME = "lsjsp"
_POLL_SECONDS = 0.2
_STOPPING_SECONDS = 3


def serve(store: Store, port: int, experiment: str, ready: Callable[[], None]) -> None:
    """Serve a store until this process is interrupted, and call `ready` once the server answers.

    The bare address leads to the `experiment`, or without one to that of the newest run.
    """
    command, variables = store.server_command(HOST, port, _APP_NAME)
    variables |= {ui_pages.STORE_VARIABLE: store.uri, ui_pages.EXPERIMENT_VARIABLE: experiment}
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as log:
        _declare_plugin(Path(folder))
        variables["PYTHONPATH"] = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), folder]))
        server = subprocess.Popen(command, env=os.environ | variables, stdout=log, stderr=log)
        try:
            while server.poll() is None and not _answers(port):
                time.sleep(_POLL_SECONDS)
            if server.poll() is None:
                ready()
            server.wait()
        finally:
            _stop(server)
        log.seek(0)
        last_line = log.read().decode(errors="replace").strip().rpartition("\n")[2]
    raise LsjspError(f"the MLflow server stopped: {last_line}")


def _declare_plugin(folder: Path) -> None:
    """Write the entry point by which MLflow finds our app. A checkout thus needs no new install when it changes."""
    distribution = folder / "lsjsp_ui-0.dist-info"
    distribution.mkdir()
    entry_point = f"[mlflow.app]\n{_APP_NAME} = {ui_pages.__name__}:{ui_pages.create_app.__name__}\n"
    (distribution / "entry_points.txt").write_text(entry_point, encoding="utf-8")


def _answers(port: int) -> bool:
    with suppress(OSError, HTTPException), closing(HTTPConnection(HOST, port, timeout=2)) as connection:
        connection.request("GET", "/health")
        return connection.getresponse().status == HTTPStatus.OK
    return False


def _stop(server: subprocess.Popen[bytes]) -> None:
    """End the server and the workers that it has started."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(server.pid)
        processes = [parent, *parent.children(recursive=True)]
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.terminate()
        _, still_running = psutil.wait_procs(processes, timeout=_STOPPING_SECONDS)
        for process in still_running:
            process.kill()
