"""From an MLflow experiment to a page, its tables and its charts."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lsjsp.files.delimited import to_csv
from lsjsp.files.disk import safe_name, write_atomically
from lsjsp.lab.report import charts, tables
from lsjsp.lab.report.budget_groups import by_budget
from lsjsp.lab.report.comparisons import answer, compare, warnings_of
from lsjsp.lab.report.runs import as_text, load, public
from lsjsp.lab.report.typeset import Table, markdown_text
from lsjsp.lab.store.records import PUBLISHED
from lsjsp.lab.store.references import References
from lsjsp.lab.store.tracking import Store
from lsjsp.plots.export import FORMATS, drawn
from lsjsp.plots.page import render


@dataclass(frozen=True)
class Request:
    """Without an `experiment`, the one that has the newest run of a solver."""

    experiment: str | None
    references: Path
    output: Path | None = None
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    target: float = 1.0  # the gap that counts as reached, in percent
    current: Collection[str] = ()  # a suite's own cells, which go before other attempts at the same run


@dataclass
class Report:
    answers: list[str]
    warnings: list[str]
    tables: dict[str, Table]
    page: Path


def build_report(store: Store, request: Request) -> Report:
    runs = load(store, request.experiment, References(request.references), request.current).where(request.where)
    runs.gaps.save(store)
    groups = by_budget(runs.frame)
    comparisons = {group.name: compare(group) for group in groups}
    made = [
        tables.published(groups, json.loads(store.experiment_tags(runs.experiment).get(PUBLISHED, "{}"))),
        tables.solvers(groups),
        tables.overview(runs, groups),
        tables.fronts(runs, groups),
        tables.tests(groups, comparisons),
        tables.setup(runs),
        tables.failures(groups),
        tables.results(runs, groups),
    ]
    output = request.output or Path("outputs/reports") / safe_name(runs.name)
    answers = [answer(group, comparisons[group.name]) for group in groups]
    chosen = " ".join(f"{key}={','.join(values)}" for key, values in request.where.items())
    warnings = [f"Only the runs with {chosen} are shown."] * bool(chosen) + warnings_of(runs, groups)
    report = Report(answers, warnings, {table.title: table for table in made if table.rows}, output / "report.html")

    for table in made:
        for ending, form in (("csv", table.csv), ("tex", table.latex)):
            file = output / f"{table.title.lower()}.{ending}"
            write_atomically(file, form()) if table.rows else file.unlink(missing_ok=True)
    frame = public(runs.frame)
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    cells = ([cell if type(cell) in (int, float, type(None)) else as_text(cell) for cell in row] for row in rows)
    write_atomically(output / "runs.csv", to_csv(list(frame), cells))

    palette = list(dict.fromkeys(solver for group in groups for solver in group.solvers))
    figures = [
        chart._replace(name=f"{chart.name}_{number}" if group.name else chart.name)
        for number, group in enumerate(groups, 1)
        for chart in charts.across_problems(group, request.target, palette)
    ]
    _write_charts(output, figures)
    prose = [f"# {markdown_text(runs.name)}\n", *(f"{markdown_text(line)}\n" for line in answers + warnings)]
    prose += [table.markdown() for table in report.tables.values()]
    prose += [f"## {chart.title}\n\n![]({chart.name}.svg)\n\n{markdown_text(chart.note)}\n" for chart in figures]
    write_atomically(output / "report.md", "\n".join(prose))
    problems = list(charts.by_problem(store, runs, groups, palette))
    write_atomically(
        report.page, render("report.html", title=runs.name, report=report, charts=figures, problems=problems)
    )
    return report


def _write_charts(output: Path, figures: list[charts.Chart]) -> None:
    for file in output.iterdir():  # of an earlier report
        if re.fullmatch(rf"({'|'.join(charts.NAMES)})(_\d+)?\.({'|'.join(FORMATS)})", file.name):
            file.unlink()
    for chart in figures:
        for ending, content in drawn(chart.figure).items():
            write_atomically(output / f"{chart.name}.{ending}", content)
