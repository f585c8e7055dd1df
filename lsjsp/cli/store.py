"""`lsjsp report`, `lsjsp draw` and `lsjsp log`: the commands that work on runs already made."""

import os
import re
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lsjsp.cli.terminal import near
from lsjsp.lab.plan.overrides import parse, take
from lsjsp.lab.running import folder as files
from lsjsp.lab.store import outbox
from lsjsp.lab.store.records import store_uri
from lsjsp.lab.store.references import References
from lsjsp.lab.store.tracking import Store
from lsjsp.model.errors import InputError, show, suggest


def settings(arguments: Sequence[str], *keys: str) -> dict[str, Any]:
    """The values of `keys`, with the store's `uri`, and `tracking.experiment` as `experiment`."""
    known = (*keys, "tracking.uri", "tracking.experiment")
    values, rest = take(arguments, known)
    if rest:
        key = parse(rest[0]).key_or_group
        raise InputError(f"unknown key {show(key)}; {suggest(key, known)}")
    experiment = values.get("experiment") or values.get("tracking.experiment")
    return values | {"uri": store_uri(values.get("tracking.uri")), "experiment": experiment}


def report(options: Namespace) -> int:
    values = settings(options.overrides, "experiment", "output", "references")
    references = Path(values.get("references") or "outputs/references")
    output = Path(values["output"]) if values.get("output") else None
    print_report(Store(values["uri"], create=False), values["experiment"], references, output)
    return 0


def print_report(store: Store, experiment: str | None, references: Path, output: Path | None) -> None:
    from lsjsp.lab.report.build import build_report  # SciPy takes a second to import

    made = build_report(store, experiment, References(references), output)
    tables = [made.tables[title].text() for title in ("Published", "Solvers") if title in made.tables]
    print("", made.answer, *(f"Note: {warning}" for warning in made.warnings), sep="\n")
    print("\n" + "\n\n".join(tables))
    print(f"\nreport    {near(made.page)}, with CSV, Markdown and LaTeX tables beside it")


def draw(options: Namespace) -> int:
    values, folder = settings(options.overrides), Path(options.subject)
    if not folder.is_dir():
        store = Store(values["uri"], create=False) if re.fullmatch("[0-9a-f]{32}", options.subject) else None
        if store is None or not store.has_run(options.subject):
            raise InputError(f"{show(options.subject)} is neither a run's folder nor the id of a run in the store")
        folder = files.fetch(store, options.subject, Path("outputs/drawn") / options.subject)
    print(*map(near, files.draw(folder)), sep="\n")
    return 0


def log(options: Namespace) -> int:
    values, root = settings(options.overrides), Path(options.subject)
    if not root.is_dir():
        raise InputError(f"{root}: no such folder; give that of a run or a sweep, or outputs")
    count = 0
    for folder, held in outbox.held(root):
        # By default a run goes where it was meant to. A password is never stored, so that needs the URI again.
        given = "tracking.uri" in values or ":***@" in held.uri or os.environ.get("MLFLOW_TRACKING_URI")
        outbox.deliver_held(
            Store(values["uri"] if given else held.uri), folder, values["experiment"] or held.experiment, held.record
        )
        count += 1
    print(f"Logged {count} run(s)." if count else f"No run under {root} is waiting to be logged.")
    return 0
