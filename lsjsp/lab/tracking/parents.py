"""The run under which the MLflow UI nests those of a sweep. It lacks a solver's tags, so no report counts it."""

from collections.abc import Iterable

from lsjsp.lab.tracking.records import COLOUR, PARENT, Record, now
from lsjsp.lab.tracking.store import Store

_KIND = "lsjsp.parent"  # the tag that holds the first word of its name, such as sweep or suite
_GREY = "#9aa3ae"


def open_parent(store: Store, experiment: str, name: str, earlier: Iterable[Record] = ()) -> Record:
    """Return a new parent, or that of the first `earlier` run that has one, so that a resumed sweep stays together."""
    earlier_ids = dict.fromkeys(record.tags[PARENT] for record in earlier if PARENT in record.tags)
    for run_id in earlier_ids:
        if stored := store.record(run_id):
            return Record(stored.name, run_id=run_id)
    parent = Record(name, tags={_KIND: name.split()[0], COLOUR: _GREY})
    store.begin(experiment, parent)
    return parent


def close_parent(store: Store, parent: Record, state: str) -> None:
    """End a parent now, in the given state."""
    parent.state = state
    parent.ended = now()
    store.end(parent)
