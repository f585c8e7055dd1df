"""The tables of a report."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from statistics import fmean, median, stdev

from lsjsp.lab.report.grouping import Group, Runs, solved
from lsjsp.lab.report.statistics import half_width
from lsjsp.lab.report.typeset import Cell, Table
from lsjsp.lab.report.verdict import Comparison
from lsjsp.lab.store.records import Record
from lsjsp.lab.store.yardstick import WORDS
from lsjsp.model.values import exact


def solvers(runs: Runs) -> Table:
    rows: list[list[Cell]] = []
    for solver in runs.solvers:
        groups = [group for group in runs.groups if solver in group.runs]
        records = [record for group in groups for record in group.runs[solver]]
        gaps = [fmean(gaps) for group in groups if (gaps := group.gaps(solver))]
        reached = sum(gap <= 0 for group in groups for gap in group.gaps(solver))
        counts = [len(groups), len(records), len(records) - len(solved(records))]
        rows.append(
            [solver, *counts, _mean(gaps), half_width(gaps), 100 * reached / len(records), _metric(records, "seconds")]
        )
    header = ["solver", "problems", "runs", "no schedule", "gap %", "± 95 %", "success %", "seconds"]
    note = "The gap is the mean over problems of the mean gap of the schedules found. A success reaches the reference."
    return Table("Solvers", header, rows, note)


def tests(comparisons: list[Comparison]) -> Table:
    rows: list[list[Cell]] = [
        [
            c.ahead,
            c.behind,
            c.problems,
            c.wins,
            c.losses,
            c.lead,
            _p(c.p),
            _p(c.adjusted),
            "yes" if c.significant else "no",
        ]
        for c in comparisons
    ]
    header = ["ahead", "behind", "problems", "wins", "losses", "lead, points", "p", "adjusted p", "significant"]
    note = (
        "Wilcoxon's signed-rank test on each problem's mean gap, or Mann and Whitney's on the seeds where two solvers "
        "share one problem. Holm's correction covers all rows; the level is 5 %."
    )
    return Table("Tests", header, rows, note)


def results(runs: Runs) -> Table:
    rows = [_result(group, solver) for group in runs.groups for solver in runs.solvers if solver in group.runs]
    header = ["problem", "solver", "runs", "no schedule", "best", "median", "mean", "sd", "reference", "against"]
    header += ["gap %", "± 95 %", "success %", "seconds", "to best"]
    return Table("Results", header, rows, "The interval is Student's, over the seeds. Times are means.")


def _result(group: Group, solver: str) -> list[Cell]:
    records, gaps, yardstick = group.runs[solver], group.gaps(solver), group.yardstick
    makespans = [record.metrics["makespan"] for record in solved(records)]
    spread: list[Cell] = [None] * 4
    if makespans:
        best, middle = (exact(round(pick(makespans), 7), "makespan") for pick in (min, median))
        spread = [best, middle, fmean(makespans), stdev(makespans) if len(makespans) > 1 else None]
    reference: list[Cell] = [yardstick.value, WORDS[yardstick.against]] if yardstick else [None, ""]
    quality = [_mean(gaps), half_width(gaps), 100 * sum(gap <= 0 for gap in gaps) / len(records)]
    times = [_metric(records, "seconds"), _metric(records, "seconds_to_best")]
    return [group.name, solver, len(records), len(records) - len(makespans), *spread, *reference, *quality, *times]


def failures(runs: Runs) -> Table:
    rows: list[list[Cell]] = [
        [group.name, solver, int(record.params.get("seed", 0)), record.outcome, record.tags.get("message", "")]
        for group in runs.groups
        for solver, records in group.runs.items()
        for record in records
        if not solved([record])
    ]
    return Table(
        "Failures",
        ["problem", "solver", "seed", "outcome", "message"],
        rows,
        "Runs that did not finish with a schedule.",
    )


def published(runs: Runs, figures: Mapping[str, Mapping[str, str]]) -> Table:
    columns = list(dict.fromkeys(column for row in figures.values() for column in row))
    rows: list[list[Cell]] = []
    for label, row in figures.items():
        groups = [group for group in runs.groups if group.label == label]
        means = [
            _metric([r for group in groups for r in group.runs.get(solver, [])], "makespan") for solver in runs.solvers
        ]
        rows.append([label, *(str(row.get(column, "")) for column in columns), *means])
    note = "The suite's published figures, then each solver's mean makespan here."
    return Table("Published", ["problem", *columns, *runs.solvers], rows, note)


def _p(value: float) -> Decimal:
    return Decimal(f"{value:.2g}")


def _mean(values: list[float]) -> float | None:
    return fmean(values) if values else None


def _metric(records: Iterable[Record], key: str) -> float | None:
    return _mean([record.metrics[key] for record in solved(records) if key in record.metrics])
