"""From an MLflow experiment to a page, its tables and its charts."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from lsjsp.files.disk import safe_name
from lsjsp.files.ownership import OwnFiles
from lsjsp.files.sheets.delimited import to_csv
from lsjsp.lab.report import charts, effort, tables
from lsjsp.lab.report.budget_groups import comparable_groups
from lsjsp.lab.report.caveats import warnings_of
from lsjsp.lab.report.comparisons import answer, compare
from lsjsp.lab.report.divisions import division_tables
from lsjsp.lab.report.features import feature_tables
from lsjsp.lab.report.runs import Runs, as_text, load, public
from lsjsp.lab.report.traces import add_counts, traces
from lsjsp.lab.report.typeset import Table, markdown_text
from lsjsp.lab.tracking import views
from lsjsp.lab.tracking.records import PUBLISHED
from lsjsp.lab.tracking.references import References
from lsjsp.lab.tracking.run_views import save_run_views
from lsjsp.lab.tracking.store import Store
from lsjsp.plots.export import FORMATS, drawn
from lsjsp.plots.page import render

_DETAILS = ("Results", "Expected running time", "Features", "References")  # long tables, which follow the charts


@dataclass(frozen=True)
class Request:
    """Without an `experiment`, the one that has the newest run of a solver."""

    experiment: str | None
    references: Path
    output: Path | None = None
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    target: float = 1.0  # the gap that counts as reached, in percent
    current: Collection[str] = ()  # a suite's own cells, which go before other attempts at the same run
    for_papers: bool = True  # whether tables and charts get files of their own, which takes seconds


@dataclass
class Report:
    answers: list[str]
    warnings: list[str]
    tables: dict[str, Table]
    page: Path
    curves: dict[str, tuple[str, str]]  # by problem: the experiment and the view that show them in MLflow
    own_files: OwnFiles
    files: list[Path] = field(default_factory=list)

    def write(self, name: str, content: str | bytes) -> None:
        self.files.append(self.page.with_name(name))
        self.own_files.write(self.files[-1], content)


def build_report(store: Store, request: Request) -> Report:
    runs = load(store, request.experiment, References(request.references), request.current).where(request.where)
    runs.gaps.save(store)
    return write_report(store, runs, request)


def write_report(store: Store, runs: Runs, request: Request) -> Report:
    add_counts(store, runs)
    groups = comparable_groups(runs.frame)
    comparisons = {group.name: compare(group) for group in groups}
    published = [store.experiment_tags(key).get(PUBLISHED, "{}") for key in runs.experiments.values()]
    made = [
        tables.published(groups, {label: row for own in published for label, row in json.loads(own).items()}),
        *(division_tables(groups) if groups else ()),
        tables.solvers(groups),
        tables.overview(runs, groups),
        tables.fronts(runs, groups),
        tables.tests(groups, comparisons),
        effort.fixed_budgets(groups),
        tables.results(runs, groups),
        effort.expected_running_time(groups, request.target),
        *feature_tables(runs, groups),
        tables.references(runs),
        tables.setup(runs),
        tables.failures(runs),
        tables.infeasible(runs),
    ]
    page = (request.output or Path("outputs/reports") / safe_name(runs.name)) / "report.html"
    answers = [answer(group, comparisons[group.name]) for group in groups]
    answers = answers or ["Every problem is proven infeasible, so there is nothing to compare."]
    chosen = " ".join(f"{key}={','.join(values)}" for key, values in request.where.items())
    warnings = [f"Only the runs with {chosen} are shown."] * bool(chosen) + warnings_of(runs, groups)
    filled = {table.title: table for table in made if table.rows}
    report = Report(answers, warnings, filled, page, _curve_views(store, runs), OwnFiles(page.parent))
    palette = tables.solvers_of(groups)
    figures = [
        chart._replace(name=f"{chart.name}_{number}" if group.name else chart.name)
        for number, group in enumerate(groups, 1)
        for chart in charts.across_problems(group, comparisons[group.name], request.target, palette)
    ]
    links = {view: views.link(views.server_of(store), experiment, view) for experiment, view in report.curves.values()}
    parts = {"charts": figures, "problems": list(charts.by_problem(runs, groups, palette)), "links": links}
    options = {"details": _DETAILS, "exported": request.for_papers, "local": not store.is_server}
    with report.own_files:
        report.write("runs.csv", _csv(public(runs.frame)))
        report.write("traces.csv", _csv(traces(runs)))
        if request.for_papers:
            _write_for_papers(report, runs.name, made, figures)
        report.write(page.name, render("report.html", title=runs.name, report=report, **parts, **options))
    return report


def _curve_views(store: Store, runs: Runs) -> dict[str, tuple[str, str]]:
    found: dict[str, tuple[str, str]] = {}
    for name, own in runs.frame.groupby("experiment", sort=False):
        saved = save_run_views(store, experiment := runs.experiments[name], own["_record"])
        pairs = own[["problem", "fingerprint"]].drop_duplicates().itertuples(index=False)
        found |= {problem: (experiment, saved[key]) for problem, key in pairs if key in saved}
    return found


def _csv(frame: pd.DataFrame) -> str:
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    cells = ([cell if type(cell) in (int, float, type(None)) else as_text(cell) for cell in row] for row in rows)
    return to_csv(list(frame), cells)


def _write_for_papers(report: Report, title: str, made: list[Table], figures: list[charts.Chart]) -> None:
    """What an earlier report left in the folder, and this one does not have, is removed."""
    for table in made:
        for ending, form in (("csv", table.csv), ("tex", table.latex)):
            name = f"{safe_name(table.title.lower())}.{ending}"
            report.write(name, form()) if table.rows else report.own_files.remove(report.page.with_name(name))
    for file in report.page.parent.iterdir():
        if re.fullmatch(rf"({'|'.join(charts.NAMES)})(_\d+)?\.({'|'.join(FORMATS)})", file.name):
            report.own_files.remove(file)
    for chart in figures:
        for ending, content in drawn(chart.figure).items():
            report.write(f"{chart.name}.{ending}", content)
    prose = [f"# {markdown_text(title)}\n", *(f"{markdown_text(line)}\n" for line in report.answers + report.warnings)]
    prose += [table.markdown() for table in report.tables.values()]
    prose += [f"## {chart.title}\n\n![]({chart.name}.svg)\n\n{markdown_text(chart.note)}\n" for chart in figures]
    report.write("report.md", "\n".join(prose))
