"""From an MLflow experiment to a page and its tables."""

import json
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from lsjsp.files.disk import safe_name, write_atomically
from lsjsp.lab.report import tables, verdict
from lsjsp.lab.report.grouping import Group, Runs, group_runs, solved
from lsjsp.lab.report.typeset import Table, markdown_text
from lsjsp.lab.running import folder as files
from lsjsp.lab.store.records import CURVE, FORMAT, FORMAT_VERSION, PUBLISHED, Record
from lsjsp.lab.store.references import References
from lsjsp.lab.store.tracking import Store
from lsjsp.model.errors import InputError, show, suggest
from lsjsp.plots import curves
from lsjsp.plots.page import Figure, render

_MOST_BARS = 60_000  # in all Gantt charts of a page


@dataclass
class Report:
    answer: str
    warnings: list[str]
    tables: dict[str, Table]
    page: Path


def build_report(store: Store, name: str | None, references: References, output: Path | None = None) -> Report:
    """Without a name, of the experiment that has the newest run."""
    known = store.experiments()
    name = name or next(iter(known), "")
    if name not in known:
        raise InputError(
            f"there is no experiment {show(name)}; {suggest(name, known) if known else 'make a run first'}"
        )
    records = list(store.records(known[name], {FORMAT: str(FORMAT_VERSION)}))
    if not records:
        raise InputError(f"the experiment {show(name)} has no runs of a solver; name another, as experiment=NAME")
    runs = group_runs(records, references)
    comparisons = verdict.compare(runs)
    figures = json.loads(store.experiment_tags(known[name]).get(PUBLISHED, "{}"))
    made = [
        tables.published(runs, figures),
        tables.solvers(runs),
        tables.tests(comparisons),
        tables.results(runs),
        tables.failures(runs),
    ]
    output = output or Path("outputs/reports") / safe_name(name)
    report = Report(verdict.answer(runs, comparisons), verdict.warnings(runs), {}, output / "report.html")
    for table in made:
        for ending, form in (("csv", table.csv), ("tex", table.latex)):
            file = output / f"{table.title.lower()}.{ending}"
            write_atomically(file, form()) if table.rows else file.unlink(missing_ok=True)
    report.tables = {table.title: table for table in made if table.rows}
    prose = [f"# {markdown_text(name)}\n", *(f"{markdown_text(line)}\n" for line in (report.answer, *report.warnings))]
    write_atomically(output / "report.md", "\n".join(prose + [table.markdown() for table in report.tables.values()]))
    page = render(
        "report.html",
        title=name,
        answer=report.answer,
        warnings=report.warnings,
        tables=report.tables.values(),
        profile=_profile(runs),
        problems=_problems(store, runs),
    )
    write_atomically(report.page, page)
    return report


def _profile(runs: Runs) -> Figure | None:
    def mean_makespan(records: list[Record]) -> float:
        found = solved(records)
        return fmean(r.metrics["makespan"] for r in found) if found and len(found) == len(records) else float("inf")

    distances: dict[str, list[float]] = {solver: [] for solver in runs.solvers}
    for group in runs.comparable:
        means = {solver: mean_makespan(records) for solver, records in group.runs.items()}
        best = min(means.values())
        for solver, mean in means.items():
            distances[solver].append(100 * (mean - best) / (best or 1) if mean < float("inf") else mean)
    distances = {solver: row for solver, row in distances.items() if row}
    return curves.profile(distances) if len(distances) > 1 else None


def _problems(store: Store, runs: Runs) -> list[tuple[str, str, list[Figure]]]:
    sections, room = [], _MOST_BARS
    for group in runs.comparable:
        assert group.best and group.yardstick
        note = f"Gaps are against the {group.yardstick}. The best schedule here is that of {group.best.name}."
        figures = [_bands(group, runs.solvers)]
        try:
            if room > 0:
                with tempfile.TemporaryDirectory() as folder:
                    problem, schedule = files.read_solved(files.fetch(store, group.best.run_id or "", Path(folder)))
                figures.append(files.gantt_figure(problem, schedule))
                room -= len(schedule.tasks)
            else:
                note += f" To keep this page light, draw it with: lsjsp draw {group.best.run_id}"
        except InputError:
            note += " Its files could not be read from the store."
        sections.append((group.name, note, figures))
    return sections


def _bands(group: Group, solvers: list[str]) -> Figure:
    assert group.yardstick
    own: dict[str, list[curves.Curve]] = {
        solver: [json.loads(r.tags.get(CURVE, "[]")) if solved([r]) else [] for r in runs]
        for solver, runs in group.runs.items()
    }
    return curves.bands(own, solvers, float(group.yardstick.value))
