"""`lsjsp ui`."""

import os
import signal
import socket
import subprocess
import tempfile
import time
from argparse import Namespace
from contextlib import suppress
from http.client import HTTPConnection, HTTPException

import psutil

from lsjsp.cli.store import settings
from lsjsp.lab.store.tracking import Store
from lsjsp.model.errors import InputError, LsjspError
from lsjsp.model.values import as_count

_HOST, _PORT = "127.0.0.1", 5000
_COLUMNS = ("makespan", "objective", "hypervolume", "gap_percent", "lower_bound", "seconds")


def ui(options: Namespace) -> int:
    values = settings(options.overrides, "experiment", "port")
    store = Store(values["uri"], create=False)
    try:
        experiment = store.find(values["experiment"], {})[1]
    except InputError:
        if values["experiment"]:
            raise
        experiment = "0"  # the store is empty
    if store.is_server:
        print(f"The runs are at {store.runs_link(store.uri, experiment, _COLUMNS)}")
        return 0
    port = _free_port(values.get("port", options.port))
    command, environment = store.ui_command(port)
    with tempfile.TemporaryFile() as log:
        server = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
        try:
            while server.poll() is None and not _answers(port):
                time.sleep(0.2)
            if server.poll() is None:
                link = store.runs_link(f"http://{_HOST}:{port}", experiment, _COLUMNS)
                print(f"The runs are at {link}\nCtrl-C stops the server.")
            server.wait()
        except KeyboardInterrupt:
            return 0
        finally:
            _stop(server)
        log.seek(0)
        last = log.read().decode(errors="replace").strip().splitlines()[-1:]
        raise LsjspError(f"the MLflow server stopped: {''.join(last)}")


def _free_port(wanted: object) -> int:
    for port in (_PORT, 0) if wanted is None else (as_count(wanted, "port", most=65535),):
        with socket.socket() as probe, suppress(OSError):
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name == "posix")
            probe.bind((_HOST, port))
            return int(probe.getsockname()[1])
    raise InputError(f"port {wanted} is taken; choose another")


def _answers(port: int) -> bool:
    connection = HTTPConnection(_HOST, port, timeout=2)
    try:
        connection.request("GET", "/health")
        return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False
    finally:
        connection.close()


def _stop(server: subprocess.Popen[bytes]) -> None:
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(server.pid)
        family = [parent, *parent.children(recursive=True)]
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(signal.SIGTERM)
        for process in psutil.wait_procs(family, timeout=3)[1]:
            process.kill()
