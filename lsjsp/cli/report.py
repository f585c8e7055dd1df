"""`lsjsp report` compares the runs of an experiment, or sets the plans in some folders side by side.

The report's own modules are imported on use, since pandas and SciPy would slow down every single run.
"""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lsjsp.cli.store import references_of, settings
from lsjsp.lab.config.overrides import expand, key_of, parse
from lsjsp.lab.config.shell import near
from lsjsp.lab.tracking import views
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError
from lsjsp.model.values import exact

if TYPE_CHECKING:
    from lsjsp.lab.report.build import Report

_KEYS = ("experiment", "output", "references", "target", "control")


def report(options: Namespace) -> int:
    """Write a report. Any key that is neither the report's nor the store's is a filter on the runs."""
    folders = [argument for argument in options.overrides if "=" not in argument or Path(argument).is_dir()]
    if folders:
        _report_on_folders(folders, [argument for argument in options.overrides if argument not in folders])
        return 0
    filters = [argument for argument in options.overrides if _is_filter(key_of(argument))]
    values = settings([argument for argument in options.overrides if argument not in filters], *_KEYS)
    target = exact(values.get("target", 1), "target")
    if target < 0:
        raise InputError("target is a gap in percent; give 0 or more")
    print_report(
        Store(values["uri"], create=False),
        experiment=values["experiment"],
        references=references_of(values),
        output=Path(values["output"]) if values.get("output") else None,
        where={key_of(argument): _accepted_values(argument) for argument in filters},
        target=float(target),
        control=values.get("control"),
    )
    return 0


def print_report(store: Store, **request: Any) -> "Report":
    """Write the report that the fields of a Request describe, print its answers, and return it."""
    from lsjsp.lab.report.build import Request, build_report

    written = build_report(store, Request(**request))
    print(f"\n{written.text()}")
    print(f"\nreport    {near(written.page)}; beside it runs.csv, tables as CSV and LaTeX, charts as SVG and PDF")
    print_curves(store, written)
    return written


def print_curves(store: Store, written: "Report") -> None:
    """Print the link to the first problem's curves in MLflow, if there are any."""
    if not written.curves:
        return
    problem, view = next(iter(written.curves.items()))
    remark = f"of {problem}"
    if not store.is_server:
        remark += ", while lsjsp ui runs"
    if len(written.curves) > 1:
        remark += "; the report links to the others"
    print(f"curves    {views.link(views.server_of(store), *view)}\n          ({remark})")


def _report_on_folders(folders: Sequence[str], arguments: Sequence[str]) -> None:
    from lsjsp.lab.report.build import report_on_folders

    output = settings(arguments, "output").get("output")
    written = report_on_folders([Path(folder) for folder in folders], Path(output) if output else None)
    print(f"\n{written.text()}\n\nreport    {near(written.page)}; beside it scenarios.csv")


def _is_filter(key: str) -> bool:
    return key not in _KEYS and not key.startswith("tracking.")


def _accepted_values(argument: str) -> list[str]:
    """Return a filter's values. Only a range or a quoted text is read by Hydra, whose grammar has no patterns."""
    value = argument.partition("=")[2]
    if value.startswith(("range(", "'", '"')):
        return [str(parse(override).value()) for (override,) in expand([argument])]
    return value.split(",")
