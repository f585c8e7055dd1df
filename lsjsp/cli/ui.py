"""`lsjsp ui`: the MLflow UI on our store, with links to the runs."""

import logging
from argparse import Namespace
from contextlib import ExitStack, suppress
from functools import partial

from filelock import Timeout

from lsjsp.cli.store import settings
from lsjsp.lab.tracking import ui_port, views
from lsjsp.lab.tracking.run_views import ALL_RUNS, refresh_views
from lsjsp.lab.tracking.store import Store
from lsjsp.lab.tracking.ui_pages import newest_experiment
from lsjsp.lab.tracking.ui_server import serve
from lsjsp.model.errors import InputError
from lsjsp.model.values import as_count

_CLICKS_ON_A_SERVER = """\
This server runs MLflow's own pages, which need some clicks:
  Where a page is empty, click Model training at the top left. Your browser remembers that.
  After you choose Curves in the menu Views, click the chart icon to the left of the search box."""


def ui(options: Namespace) -> int:
    """Serve the store until Ctrl-C. Of a store that is served already, only print the links."""
    values = settings(options.overrides, "experiment", "port")
    store = Store(values["uri"], create=False)
    named_experiment = store.find(values["experiment"], {})[1] if values["experiment"] else ""
    experiment = named_experiment or newest_experiment(store)
    for other in set(store.experiments().values()) - {experiment}:
        refresh_views(store, other)  # single runs save none
    if store.is_server:
        print(_links(store, store.uri, experiment), _CLICKS_ON_A_SERVER, sep="\n")
        return 0
    wanted_port = values.get("port", options.port)
    with ExitStack() as stack:
        is_first = _claim(store, stack)
        if not is_first and wanted_port is None:
            print(_links(store, views.server_of(store), experiment), "Another lsjsp ui serves them.", sep="\n")
            return 0
        port = _choose_port(store, wanted_port)
        if is_first:
            ui_port.remember_port(store, port)
        address = ui_port.local_address(port)
        links = _links(store, address, experiment)
        ending = f"{address} alone leads to the runs too. Ctrl-C stops the server."
        with suppress(KeyboardInterrupt):
            serve(store, port, named_experiment, ready=partial(print, links, ending, sep="\n"))
    return 0


def _claim(store: Store, stack: ExitStack) -> bool:
    """Hold the store's lock for its UI until the stack closes. Return False if another process holds it."""
    try:
        stack.enter_context(store.lock("ui").acquire(timeout=0))
    except Timeout:
        return False
    except OSError:
        pass  # the store's folder is read-only
    return True


def _choose_port(store: Store, wanted: object) -> int:
    """Return the port that the user wants, else the one in the store's links, else any free one."""
    if wanted is not None:
        port = as_count(wanted, "port", most=65535)
        if not ui_port.is_free(port):
            raise InputError(f"port {wanted} is taken; choose another")
        return port
    preferred = ui_port.preferred_port(store)
    if ui_port.is_free(preferred):
        return preferred
    port = ui_port.free_port()
    note = f"Note: port {preferred} is taken. In links from earlier sweeps and reports, change it to {port}."
    logging.getLogger("lsjsp").warning(note)
    return port


def _links(store: Store, server: str, experiment: str) -> str:
    newest = refresh_views(store, experiment)
    table = views.main_key(store.experiment_tags(experiment), ALL_RUNS)
    lines = [f"The runs are at {views.link(server, experiment, table)}"]
    if newest.curves:
        lines.append(f"The curves of {newest.problem} are at {views.link(server, experiment, newest.curves)}")
    lines.append("In every experiment, the menu Views has the runs and the curves of each sweep.")
    return "\n".join(lines)
