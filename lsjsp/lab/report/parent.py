"""A report on its parent run in MLflow: the answer and the ranking as the description, and the files as artifacts."""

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

_MARKUP = re.compile(r"[\\`*\[\]<>|&~]|(?<![^\W_])_|_(?![^\W_])|:(?=//)")


def report_on(
    store: Store, name: str, records: list[Record], problems: Iterable[Problem], references: Path, output: Path
) -> Report:
    """Write a quick report, on these runs of an experiment alone and without the files for papers."""
    runs = tabulate_runs({name: records}, References(references), (), Artifacts(store, problems))
    runs = replace(runs, experiments={name: store.experiment(name)})
    return write_report(store, runs, Request(name, references, output, for_papers=False))


def attach(store: Store, parent: Record, report: Report) -> None:
    """Give a sweep's parent run the report. If the store fails, that is only a warning."""
    try:
        store.end(replace(parent, tags={NOTE: _description(report)}), report.files)
    except TrackingError as error:
        logging.getLogger("lsjsp").warning(f"Warning: the report is not in MLflow: {error}.")


def _description(report: Report) -> str:
    """Return as many whole lines of Markdown as a tag holds."""
    ranking = report.tables.get("Solvers", Table("", [], []))
    lines = _ranking_lines(ranking)
    answers = [line for answer in report.answers for line in answer.splitlines()]
    notes = (*answers, ranking.legend, *report.warnings, "The whole report is report.html, under Artifacts.")
    lines += [f"{_as_text(note)}\n" for note in notes if note]
    if report.curves:
        lines.append("Convergence, solver against solver:\n")
        lines += [f"- [{_as_text(problem)}]({views.link('', *view)})" for problem, view in report.curves.items()]
    while len("\n".join(lines)) > TAG_LENGTH:
        lines.pop()
    return "\n".join(lines)


def _ranking_lines(ranking: Table) -> list[str]:
    """Return the ranking as a list for each group, since the UI runs a table's cells together."""
    rows = [{name: words for name, (words, _) in zip(ranking.header, row, strict=True)} for row in ranking.shown()]
    lines = []
    for group, ranked in groupby(rows, lambda row: row.get("budget") or row.get("group")):
        if group:
            lines.append(f"With {group}:\n")
        lines += [f"{rank}. {_standing(row)}" for rank, row in enumerate(ranked, 1)]
        lines.append("")
    return lines


def _standing(row: dict[str, str]) -> str:
    gap = " ± ".join(filter(None, (row["gap %"], row["± 95 %"])))
    mean_gap = f"a mean gap of {gap} %, " if gap else ""
    return f"**{_as_text(row['solver'])}**: {mean_gap}{row['runs']} run(s)"


def _as_text(words: str) -> str:
    """Return text with its markup as character references, since the UI's Markdown knows no backslash before some."""
    return _MARKUP.sub(lambda sign: f"&#{ord(sign[0])};", words)
