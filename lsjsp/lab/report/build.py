"""Making a report, from an MLflow experiment or from run folders, and writing its page, its tables and its charts."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from lsjsp.files.disk import safe_name
from lsjsp.files.ownership import OwnFiles
from lsjsp.files.sheets.delimited import to_csv
from lsjsp.lab.report.charts import Chart
from lsjsp.lab.report.contents import Contents, contents_of_runs, title_of
from lsjsp.lab.report.folders import contents_of_folders
from lsjsp.lab.report.runs import Runs, as_text, load, public
from lsjsp.lab.report.traces import add_counts, traces
from lsjsp.lab.report.typeset import Table, markdown_text
from lsjsp.lab.tracking import views
from lsjsp.lab.tracking.records import PUBLISHED
from lsjsp.lab.tracking.references import References
from lsjsp.lab.tracking.run_views import save_run_views
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError, show, suggest
from lsjsp.plots.export import FORMATS, drawn
from lsjsp.plots.page import render

_REPORTS = Path("outputs/reports")
_PAGE = "report.html"
_CHART_FILE = re.compile(
    r"(anytime(_evaluations)?|time_to_target|profile|critical_difference|divisions(_optimum)?|effect_.+|interaction_.+)"
    rf"(_\d+)?\.({'|'.join(FORMATS)})"
)
_ALWAYS_AS_CSV = ("Effects", "Scenarios")


@dataclass(frozen=True)
class Request:
    """A request says what to report on. Without an `experiment`, that is the one with the newest run of a solver."""

    experiment: str | None
    references: Path
    output: Path | None = None
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    target: float = 1.0  # the gap that counts as reached, in percent
    control: str | None = None  # the one solver to test against the rest
    current: Collection[str] = ()  # a suite's own cells, which go before other attempts at the same run
    for_papers: bool = True  # whether all tables and charts get files of their own, which takes seconds


@dataclass
class Report:
    """A report is its contents, and the files that they have been written to."""

    title: str
    contents: Contents
    page: Path
    curves: dict[str, tuple[str, str]] = field(default_factory=dict)  # by problem: its experiment and view in MLflow
    files: list[Path] = field(default_factory=list)

    @property
    def answers(self) -> list[str]:
        """Return what it has found, in sentences."""
        return self.contents.answers

    @property
    def warnings(self) -> list[str]:
        """Return what a reader must know before believing it."""
        return self.contents.warnings

    @property
    def verdict(self) -> list[str]:
        """Return the lines that end a sweep: the answers, and a warning if they may be the solver's noise."""
        return [line for answer in self.answers for line in answer.splitlines()] + self.contents.noise

    @property
    def tables(self) -> dict[str, Table]:
        """Return the tables of its page, by their titles."""
        return {table.title: table for table in self.contents.shown_tables}

    def text(self) -> str:
        """Return the answers, the warnings and the main tables, for a terminal."""
        prose = [*self.answers, *(f"Note: {warning}" for warning in self.warnings)]
        return "\n\n".join(["\n".join(prose), *(table.text() for table in self.contents.summary if table.rows)])


def build_report(store: Store, request: Request) -> Report:
    """Write the report on an experiment, and bring its gaps in MLflow up to date."""
    runs = load(store, request.experiment, References(request.references), request.current).where(request.where)
    runs.gaps.save(store)
    return write_report(store, runs, request)


def write_report(store: Store, runs: Runs, request: Request) -> Report:
    """Write the report on these runs."""
    add_counts(store, runs)
    control = _control(runs, request)
    contents = contents_of_runs(runs, _published(store, runs), request.target, control)
    contents.warnings[:0] = _notes_on_request(request, control)
    folder = request.output or _REPORTS / safe_name(runs.name)
    curves = _curve_views(store, runs)
    report = Report(title_of(runs.name, contents), contents, folder / _PAGE, curves if contents.shows_search else {})
    server = views.server_of(store)
    fingerprints = dict(zip(runs.frame["problem"], runs.frame["fingerprint"], strict=True))
    links = {fingerprints[problem]: views.link(server, *view) for problem, view in report.curves.items()}
    data = {"runs.csv": _csv(public(runs.frame)), "traces.csv": _csv(traces(runs))}
    _write(report, data, request.for_papers, links, needs_ui=bool(links) and not store.is_server)
    return report


def report_on_folders(folders: Sequence[Path], output: Path | None) -> Report:
    """Write the report that sets the plans in some run folders side by side."""
    contents = contents_of_folders(folders)
    report = Report(title_of("Scenarios", contents), contents, (output or _REPORTS / "scenarios") / _PAGE)
    _write(report, {}, for_papers=True, links={}, needs_ui=False)
    return report


def _control(runs: Runs, request: Request) -> str | None:
    """Return the solver that the user has named as the control, or else the one that has joined a suite.

    One has joined if it is the only solver that the suite has just asked for, the only one that was run here among
    shipped results, or the only one of those with a user's code.
    """
    frame = runs.frame
    solvers = set(frame["solver"])
    if request.control and request.control not in solvers:
        raise InputError(f"control={show(request.control)} is no solver here; {suggest(request.control, solvers)}")
    if request.control or len(solvers) < 3:
        return request.control
    current = frame[frame["_current"]]
    if current.empty and frame["_shipped"].any():
        current = frame[~frame["_shipped"]]
    newcomers = set(current["solver"])
    if len(newcomers) > 1 and "version.solver" in current:
        newcomers = set(current.loc[current["version.solver"].notna(), "solver"])
    return newcomers.pop() if len(newcomers) == 1 else None


def _notes_on_request(request: Request, control: str | None) -> list[str]:
    notes = []
    if request.where:
        chosen = " ".join(f"{key}={','.join(values)}" for key, values in request.where.items())
        notes.append(f"Only the runs with {chosen} are shown.")
    if control and not request.control:
        how = f"For that in lsjsp report, give control={control}." if request.current else "control=NAME picks another."
        notes.append(f"Only {control} is tested against the others. {how}")
    return notes


def _published(store: Store, runs: Runs) -> dict[str, dict[str, str]]:
    """Return the figures from elsewhere that the experiments' suites hold, by problem and column."""
    figures: dict[str, dict[str, str]] = {}
    for experiment in runs.experiments.values():
        figures |= json.loads(store.experiment_tags(experiment).get(PUBLISHED, "{}"))
    return figures


def _curve_views(store: Store, runs: Runs) -> dict[str, tuple[str, str]]:
    """Save the experiments' views, and return the experiment and the view that show each problem's curves."""
    found = {}
    for name, experiment_runs in runs.frame[~runs.frame["_shipped"]].groupby("experiment", sort=False):
        experiment = runs.experiments[name]
        saved = save_run_views(store, experiment, experiment_runs["_record"])
        for problem, fingerprint in zip(experiment_runs["problem"], experiment_runs["fingerprint"], strict=True):
            if fingerprint in saved:
                found[problem] = (experiment, saved[fingerprint])
    return found


def _csv(frame: pd.DataFrame) -> str:
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    plain_types = (int, float, type(None))
    return to_csv(list(frame), ([cell if type(cell) in plain_types else as_text(cell) for cell in row] for row in rows))


def _write(report: Report, data: Mapping[str, str], for_papers: bool, links: Mapping[str, str], needs_ui: bool) -> None:
    """Write a report's files. A table or a chart of an earlier report that this one does not have is removed."""
    contents = report.contents
    tables = [*contents.scenarios, *contents.tables, *contents.details, *contents.left_out]
    charts = [*contents.effect_charts, *contents.charts]
    files: dict[str, str | bytes] = dict(data)
    for table in tables:
        if table.rows and (for_papers or table.title in _ALWAYS_AS_CSV):
            files[f"{_stem(table)}.csv"] = table.csv()
    if for_papers:
        files |= {f"{_stem(table)}.tex": table.latex() for table in tables if table.rows}
        for chart in charts:
            pictures = drawn(chart.for_paper or chart.figure)
            files |= {f"{chart.name}.{ending}": picture for ending, picture in pictures.items()}
        files["report.md"] = _markdown(report, charts)
    files[_PAGE] = render(_PAGE, title=report.title, contents=contents, files=files, links=links, needs_ui=needs_ui)

    folder = report.page.parent
    table_files = {f"{_stem(table)}.{ending}" for table in tables for ending in ("csv", "tex")}
    with OwnFiles(folder) as own_files:
        for file in list(folder.glob("*")):
            if file.name in table_files or _CHART_FILE.fullmatch(file.name):
                own_files.remove(file)
        for name, content in files.items():
            own_files.write(folder / name, content)
            report.files.append(folder / name)


def _stem(table: Table) -> str:
    return safe_name(table.title.lower())


def _markdown(report: Report, charts: list[Chart]) -> str:
    parts = [f"# {markdown_text(report.title)}\n"]
    for paragraph in (*report.answers, *report.warnings):
        parts += [f"{markdown_text(line)}\n" for line in paragraph.splitlines()]
    parts += [table.markdown() for table in report.contents.shown_tables]
    for chart in charts:
        parts.append(f"## {markdown_text(chart.title)}\n\n![]({chart.name}.svg)\n\n{markdown_text(chart.note)}\n")
    return "\n".join(parts)
