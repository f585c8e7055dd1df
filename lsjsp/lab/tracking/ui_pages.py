"""What `lsjsp ui` adds to MLflow's pages, so that its bare address and its own links lead to the runs.

MLflow has no setting for a start page, for a default view, or for starting outside its pages for GenAI. It keeps such
choices in the browser, so a short script in its page makes them there. The server loads this module as a plug-in.
"""

import json
import os
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from lsjsp.lab.tracking import views
from lsjsp.lab.tracking.run_views import ALL_RUNS, refresh_views
from lsjsp.lab.tracking.store import Store, server_app
from lsjsp.model.errors import InputError

STORE_VARIABLE = "LSJSP_UI_STORE"
EXPERIMENT_VARIABLE = "LSJSP_UI_EXPERIMENT"  # the id of the one to start with, or empty for that of the newest run

_START_PATH = "/lsjsp-start"
_SCRIPT = Path(__file__).with_name("ui_pages.js")
_DEFAULT_EXPERIMENT = "0"


def create_app() -> Any:
    """Return the server's app for the store that the environment names."""
    store = Store(os.environ[STORE_VARIABLE])
    start = partial(_start_address, store, os.environ[EXPERIMENT_VARIABLE])
    return server_app(partial(_with_script, store), {_START_PATH: start})


def newest_experiment(store: Store) -> str:
    """Return the id of the experiment with the newest run, or MLflow's default one if the store is empty."""
    try:
        return store.find(None, {})[1]
    except InputError:
        return _DEFAULT_EXPERIMENT


def _start_address(store: Store, experiment: str) -> str:
    """Return the address of an experiment's runs with its newest sweep unfolded, or else that of its newest study."""
    experiment = experiment or newest_experiment(store)
    sweep = refresh_views(store, experiment).sweep
    key = views.main_key(store.experiment_tags(experiment), ALL_RUNS)
    if key == ALL_RUNS:  # the plain table has its columns, and unlike a saved view it can have a sweep unfolded
        return f"./{views.link('', experiment)}&{urlencode({'unfold': sweep})}"
    return f"./{views.link('', experiment, key)}"


def _with_script(store: Store, page: str) -> str:
    """Return MLflow's page with our script before its own."""
    tables = {}
    for experiment, tags in store.tags_by_experiment().items():
        if columns := views.columns_in(tags, ALL_RUNS):
            tables[experiment] = views.table_state(columns)
    settings = {"startPath": f".{_START_PATH}", "curvesKey": views.CURVES_KEY, "tables": tables}
    argument = json.dumps(settings).replace("<", "\\u003c")  # a column's name may be a user's text
    script = f"<script>{_SCRIPT.read_text(encoding='utf-8')}\nprepareMlflow({argument});</script>"
    return page.replace("<head>", f"<head>{script}", 1)
