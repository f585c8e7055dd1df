"""The run under which the MLflow UI nests those of a sweep. It lacks a solver's tags, so no report counts it."""

from collections.abc import Iterable

from lsjsp.lab.tracking.records import COLOUR, PARENT, Record, now
from lsjsp.lab.tracking.store import Store

_KIND = "lsjsp.parent"
_GREY = "#9aa3ae"


def open_parent(store: Store, experiment: str, name: str, earlier: Iterable[Record] = ()) -> Record:
    """That of the first `earlier` run that has one, so that a sweep that is resumed stays together; or a new one."""
    for run_id in dict.fromkeys(record.tags[PARENT] for record in earlier if PARENT in record.tags):
        if found := store.record(run_id):
            return Record(found.name, run_id=run_id)
    parent = Record(name, tags={_KIND: name.split()[0], COLOUR: _GREY})
    store.begin(experiment, parent)
    return parent


def close_parent(store: Store, parent: Record, state: str) -> None:
    parent.state, parent.ended = state, now()
    store.end(parent)
