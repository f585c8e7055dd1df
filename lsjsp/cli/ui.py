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
from itertools import islice

import psutil

from lsjsp.cli.store import settings
from lsjsp.lab.tracking import views
from lsjsp.lab.tracking.records import OURS, PROBLEM
from lsjsp.lab.tracking.run_views import ALL_RUNS, save_run_views
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError, LsjspError
from lsjsp.model.values import as_count

_HOST, _PORT = "127.0.0.1", 5000
_NEWEST_RUNS = 200  # of an experiment, from which its views are made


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
        print(_links(store, store.uri, experiment))
        return 0
    port = _free_port(values.get("port", options.port))
    command, environment = store.ui_command(port)
    with tempfile.TemporaryFile() as log:
        server = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
        try:
            links = _links(store, f"http://{_HOST}:{port}", experiment)
            while server.poll() is None and not _answers(port):
                time.sleep(0.2)
            if server.poll() is None:
                print(f"{links}\nCtrl-C stops the server.")
            server.wait()
        except KeyboardInterrupt:
            return 0
        finally:
            _stop(server)
        log.seek(0)
        last = log.read().decode(errors="replace").strip().splitlines()[-1:]
        raise LsjspError(f"the MLflow server stopped: {''.join(last)}")


def _links(store: Store, server: str, experiment: str) -> str:
    """Every experiment of ours gets its views, also one from before there were any."""
    for key in [*(set(store.experiments().values()) - {experiment}), experiment]:
        runs = list(islice(store.records(key, OURS, page=_NEWEST_RUNS), _NEWEST_RUNS))
        saved = save_run_views(store, key, runs) if runs else {}
    curves = [record for record in runs if record.tags[PROBLEM] in saved][:1]
    lines = [f"The runs are at {views.link(server, experiment, ALL_RUNS if saved else '')}"]
    lines += [
        f"The curves of {r.tags['problem']} are at {views.link(server, experiment, saved[r.tags[PROBLEM]])}"
        for r in curves
    ]
    return "\n".join([*lines, "In every experiment, the menu Views has these: the table, and each problem's curves."])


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
