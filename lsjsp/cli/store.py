"""`lsjsp report`, `lsjsp draw` and `lsjsp log`: the commands that work on runs already made."""

import os
import re
import tempfile
from argparse import Namespace
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lsjsp.files.ownership import OwnFiles
from lsjsp.files.results import files_in
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.overrides import expand, is_sweep, key_of, parse, take
from lsjsp.lab.config.problem_code import ProblemCode
from lsjsp.lab.config.shell import near
from lsjsp.lab.running import pages
from lsjsp.lab.tracking import outbox, views
from lsjsp.lab.tracking.address import HIDDEN, store_uri
from lsjsp.lab.tracking.records import CELL
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.explaining.choices import choice_in_words
from lsjsp.model.values import exact, text

if TYPE_CHECKING:
    from lsjsp.lab.report.build import Report


def settings(arguments: Sequence[str], *keys: str) -> dict[str, Any]:
    """The values of `keys`, with the store's `uri`, and `tracking.experiment` as `experiment`."""
    known = (*keys, "tracking.uri", "tracking.experiment")
    values, rest = take(arguments, known)
    if rest:
        key = parse(rest[0]).key_or_group
        raise InputError(f"unknown key {show(key)}; {suggest(key, known)}")
    experiment = values.get("experiment") or values.get("tracking.experiment")
    return values | {"uri": store_uri(values.get("tracking.uri")), "experiment": experiment}


def references_of(values: dict[str, Any]) -> Path:
    return Path(values.get("references") or "outputs/references")


def report(options: Namespace) -> int:
    """Any other key than its own is a filter on the runs."""
    folders = [argument for argument in options.overrides if "=" not in argument or Path(argument).is_dir()]
    if folders:
        return _report_on_folders(folders, [argument for argument in options.overrides if argument not in folders])
    own = ("experiment", "output", "references", "target", "control")
    mine = [a for a in options.overrides if key_of(a) in own or key_of(a).startswith("tracking.")]
    values = settings(mine, *own)
    where = {key_of(a): _choices(a) for a in options.overrides if a not in mine}
    if (target := exact(values.get("target", 1), "target")) < 0:
        raise InputError("target is a gap in percent; give 0 or more")
    print_report(
        Store(values["uri"], create=False),
        experiment=values["experiment"],
        references=references_of(values),
        output=Path(values["output"]) if values.get("output") else None,
        where=where,
        target=float(target),
        control=values.get("control"),
    )
    return 0


def _report_on_folders(folders: Sequence[str], arguments: Sequence[str]) -> int:
    """Set the plans in some run folders side by side."""
    from lsjsp.lab.report.build import report_on_folders  # pandas and SciPy are slow to import

    output = settings(arguments, "output").get("output")
    made = report_on_folders([Path(folder) for folder in folders], Path(output) if output else None)
    print(f"\n{made.text()}\n\nreport    {near(made.page)}; beside it scenarios.csv")
    return 0


def _choices(argument: str) -> list[str]:
    given = argument.partition("=")[2]
    if given.startswith(("range(", "'", '"')):
        return [str(parse(cell).value()) for (cell,) in expand([argument])]
    return given.split(",")


def print_report(store: Store, **request: Any) -> "Report":
    from lsjsp.lab.report.build import Request, build_report  # pandas and SciPy are slow to import

    made = build_report(store, Request(**request))
    print(f"\n{made.text()}")
    print(f"\nreport    {near(made.page)}; beside it runs.csv, tables as CSV and LaTeX, charts as SVG and PDF")
    print_curves(store, made)
    return made


def print_curves(store: Store, made: "Report") -> None:
    for problem, view in islice(made.curves.items(), 1):
        others = "; the report links to the others" * (len(made.curves) > 1)
        needs = ", while lsjsp ui runs" * (not store.is_server)
        print(f"curves    {views.link(views.server_of(store), *view)}\n          (of {problem}{needs}{others})")


def folder_of_run(run: str, uri: str) -> Path:
    """From its folder, or its id in the store."""
    if Path(run).is_dir():
        return Path(run)
    store = Store(uri, create=False) if re.fullmatch("[0-9a-f]{32}", run) else None
    if store is None or not (record := store.record(run)):
        raise InputError(f"{show(run)} is neither a run's folder nor the id of a run in the store")
    if CELL not in record.tags:
        raise InputError(f"{show(record.name)} is no run of a solver; give the id of one")
    folder = Path("outputs/drawn") / run
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as fetched, OwnFiles(folder) as own_files:
        store.download(run, "", Path(fetched))
        for file in files_in(Path(fetched)):
            if not (target := folder / file.relative_to(fetched)).exists():  # one that is there may have been edited
                own_files.write(target, file.read_bytes())
    return folder


def draw(options: Namespace) -> int:
    deciding = [own for own in options.overrides if key_of(own).partition(".")[0] == "objective"]
    values = settings([own for own in options.overrides if own not in deciding], "point")
    folder = folder_of_run(options.subject, values["uri"])
    if deciding:
        if "point" in values or is_sweep(deciding):
            raise InputError("draw picks one point; give either point, or one objective")
        objective = ProblemCode().objective(Composer([]).settings(expand(deciding)[0]).config)
        values["point"], point = pages.best_point(folder, objective)
        assert point.measures
        words = (
            choice_in_words(objective, point.measures) if objective.measures else text(objective.value(point.measures))
        )
        print(f"By the {objective}, point {values['point']} is the best of this front: {words}.")
    drawn = pages.draw_point(folder, values["point"]) if "point" in values else pages.draw(folder)
    print(*map(near, drawn), sep="\n")
    return 0


def log(options: Namespace) -> int:
    values, root = settings(options.overrides), Path(options.subject)
    if not root.is_dir():
        raise InputError(f"{root}: no such folder; give that of a run or a sweep, or outputs")
    count = 0
    for folder, held in outbox.held(root):
        # By default a run goes where it was meant to. A password is never stored, so that needs the URI again.
        given = "tracking.uri" in values or HIDDEN in held.uri or os.environ.get("MLFLOW_TRACKING_URI")
        outbox.deliver_held(
            Store(values["uri"] if given else held.uri), folder, values["experiment"] or held.experiment, held.record
        )
        count += 1
    print(f"Logged {count} run(s)." if count else f"No run under {root} is waiting to be logged.")
    return 0
