"""Instances as a planner keeps them: a table of operations, and one of changeovers."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from pathlib import Path
from unicodedata import normalize

from lsjsp.files.documents import newer_data
from lsjsp.files.tables import Layout, Row, Table, read_tables
from lsjsp.files.workbooks import write_workbook
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.model.instance import Changeovers, Instance, Job, Operation, visitors
from lsjsp.model.values import Time, text

OPERATIONS = Layout(("job", "demand", "max_lots", "machine", "unit_time"), ("setup", "step", "shift_length"))
CHANGEOVERS = Layout(("machine", "from", "to", "setup"), most_rows=limits.ROWS)


def read_shop(path: Path, name: str, encoding: str | None, decimal: str | None) -> tuple[Instance, Table | None]:
    """The instance without changeovers, and their sheet if the file has one."""
    table, changeovers = read_tables(path, (OPERATIONS, CHANGEOVERS), encoding, decimal)
    assert table is not None
    by_job: dict[str, list[Row]] = defaultdict(list)
    job = None
    for row in table.rows:
        job = row.name("job") if "job" in row.cells or job is None else job
        by_job[job].append(row)
    jobs = [_job(job, rows) for job, rows in by_job.items()]
    machines = list(dict.fromkeys(row.name("machine") for row in table.rows))
    _warn_of_twins(table, "job", by_job)
    _warn_of_twins(table, "machine", machines)
    shifts = [(row, row.time("shift_length")) for row in table.rows if "shift_length" in row.cells]
    shift_length = _agreed(shifts, "shift_length") if shifts else None
    with at(table.place):
        return Instance(name, machines, jobs, shift_length), changeovers


def _job(name: str, rows: list[Row]) -> Job:
    demand, max_lots = (
        int(_agreed([(row, row.count(key)) for row in [r for r in rows if key in r.cells] or rows], key))
        for key in ("demand", "max_lots")
    )
    if any("step" in row.cells for row in rows):
        steps: dict[int, Row] = {}
        for row in rows:
            if (first := steps.setdefault(row.count("step", least=0), row)) is not row:
                raise row.error("step", f"job {show(name)} has this step in row {first.number} too; renumber one")
        rows = [steps[step] for step in sorted(steps)]
    route = [
        Operation(row.name("machine"), row.time("unit_time"), row.time("setup") if "setup" in row.cells else 0)
        for row in rows
    ]
    return Job(name, demand, max_lots, route)


def _agreed(values: list[tuple[Row, Time]] | list[tuple[Row, int]], column: str) -> Time:
    first, value = values[0]
    for row, other in values:
        if other != value:
            raise row.error(column, f"{text(other)} here but {text(value)} in row {first.number}; keep one value")
    return value


def _warn_of_twins(table: Table, what: str, names: Iterable[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if (twin := seen.setdefault("".join(normalize("NFKC", name).casefold().split()).rstrip("."), name)) != name:
            logging.getLogger("lsjsp").warning(
                f"{table.place}: {show(twin)} and {show(name)} count as two {what}s. If they are one, spell them alike."
            )


def read_changeovers(table: Table, instance: Instance) -> dict[str, Changeovers]:
    """Each pair of jobs that share a listed machine needs a row. A job after itself may be left out, as 0."""
    jobs = {job.name: j for j, job in enumerate(instance.jobs)}
    given: dict[str, dict[tuple[int, int], tuple[Row, Time]]] = defaultdict(dict)
    machines = {machine: m for m, machine in enumerate(instance.machines)}
    first, machine = len(jobs), None
    for row in table.rows:
        if "machine" in row.cells or machine is None:
            machine = _known(row, "machine", machines)
        pair = (jobs[_known(row, "from", jobs)] if "from" in row.cells else first, jobs[_known(row, "to", jobs)])
        entry = (row, row.time("setup"))
        _agreed([given[machine].setdefault(pair, entry), entry], "setup")
    with at(table.place):
        limits.within(len(given) * len(jobs) ** 2, limits.CHANGEOVERS, "changeovers (machines × jobs²)")

    tables, possible = {}, _pairs(instance)
    for machine, pairs in given.items():
        for a, b in possible[machine]:
            if a != b and (a, b) not in pairs:
                source = "an empty from" if a == first else f"from {show(instance.jobs[a].name)}"
                raise InputError(
                    f"{table.place}: machine {show(machine)} has no row with {source} and to "
                    f"{show(instance.jobs[b].name)}; add it, with setup 0 if there is none"
                )
        matrix: list[list[Time]] = [[0] * len(jobs) for _ in range(len(jobs) + 1)]
        for (a, b), (_, setup) in pairs.items():
            matrix[a][b] = setup
        tables[machine] = Changeovers(matrix[first], matrix[:first])
    return tables


def _known(row: Row, column: str, names: dict[str, int]) -> str:
    if (name := row.name(column)) not in names:
        raise row.error(column, f"{show(name)} is not in the table of operations; {suggest(name, names)}")
    return name


def _pairs(instance: Instance) -> dict[str, Iterator[tuple[int, int]]]:
    """The changeovers that can happen on each machine. The number of jobs stands for its empty start."""
    users = visitors(instance)
    return {m: product((len(instance.jobs), *users.get(m, ())), users.get(m, ())) for m in instance.machines}


def write_shop(instance: Instance, path: Path) -> None:
    if newer := newer_data(instance):
        raise InputError(f"{path}: a workbook has no place for {', '.join(newer)}; write .json")
    header = ["job", "demand", "max_lots", "step", "machine", "unit_time", "setup"]
    rows: list[list[object]] = [
        [job.name, job.demand, job.max_lots, step, op.machine, op.unit_time, op.setup]
        for job in instance.jobs
        for step, entry in enumerate(job.operations, 1)
        for op in entry.options
    ]
    if instance.shift_length is not None:
        header.append("shift_length")
        rows = [[*row, None if i else instance.shift_length] for i, row in enumerate(rows)]
    names, possible = [*(job.name for job in instance.jobs), None], _pairs(instance)
    changes: list[list[object]] = [
        [machine, names[a], names[b], (table.initial if names[a] is None else table.matrix[a])[b]]
        for machine, table in instance.changeovers.items()
        for a, b in possible[machine]
    ]
    limits.within(len(rows) + len(changes), limits.WORKBOOK_TAGS // 16, "rows for a workbook", "write .json")
    sheets = [("operations", header, rows), ("changeovers", list(CHANGEOVERS.required), changes)]
    write_workbook(path, sheets if changes else sheets[:1])
