"""A report on its parent run in MLflow: the ranking as the description, and the files as artifacts."""

import logging
import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from lsjsp.lab.report.build import Report, Request, write_report
from lsjsp.lab.report.runs import tabulate_runs
from lsjsp.lab.report.typeset import Table
from lsjsp.lab.tracking import views
from lsjsp.lab.tracking.artifacts import Artifacts
from lsjsp.lab.tracking.records import NOTE, Record
from lsjsp.lab.tracking.references import References
from lsjsp.lab.tracking.store import TAG_LENGTH, Store, TrackingError
from lsjsp.model.problem import Problem


def report_on(
    store: Store, name: str, records: list[Record], problems: Iterable[Problem], references: Path, output: Path
) -> Report:
    """A quick one, on these runs of an experiment alone."""
    runs = tabulate_runs({name: records}, References(references), (), Artifacts(store, problems))
    runs = replace(runs, experiments={name: store.experiment(name)})
    return write_report(store, runs, Request(name, references, output, for_papers=False))


def attach(store: Store, parent: Record, report: Report) -> None:
    try:
        store.end(replace(parent, tags={NOTE: _description(report)}), report.files)
    except TrackingError as error:
        logging.getLogger("lsjsp").warning(f"Warning: the report is not in MLflow: {error}.")


def _description(report: Report) -> str:
    """As many whole lines as a tag holds. The ranking is a list, since the UI runs a table's cells together."""
    solvers, lines = report.tables.get("Solvers", Table("", [], [])), []
    rows = [{name: words for name, (words, _) in zip(solvers.header, row, strict=True)} for row in solvers.shown()]
    for budget, ranked in groupby(rows, lambda row: row.get("budget") or row.get("group")):
        lines += [f"With {budget}:\n"] * bool(budget)
        lines += [*(f"{rank}. {_standing(row)}" for rank, row in enumerate(ranked, 1)), ""]
    notes = (*report.answers, solvers.legend, *report.warnings, "The whole report is report.html, under Artifacts.")
    lines += [f"{_text(note)}\n" for note in notes if note]
    lines += ["Convergence, solver against solver:\n"] * bool(report.curves)
    lines += [f"- [{_text(problem)}]({views.link('', *view)})" for problem, view in report.curves.items()]
    while len(description := "\n".join(lines)) > TAG_LENGTH:
        lines.pop()
    return description


def _standing(row: dict[str, str]) -> str:
    gap = " ± ".join(filter(None, (row["gap %"], row["± 95 %"])))
    return f"**{_text(row['solver'])}**: " + f"a mean gap of {gap} %, " * bool(gap) + f"{row['runs']} run(s)"


def _text(words: str) -> str:
    """The UI's Markdown knows no backslash before some of these."""
    return re.sub(r"[\\`*\[\]<>|&~]|(?<![^\W_])_|_(?![^\W_])|:(?=//)", lambda sign: f"&#{ord(sign[0])};", words)
