"""From the rows of one part to its route."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from lsjsp.files.account import Account
from lsjsp.files.headers import is_headed
from lsjsp.files.numbers import is_number
from lsjsp.files.planner.cycles import cycle_of
from lsjsp.files.planner.layouts import NAMING, WAITS
from lsjsp.files.planner.machines import Machines
from lsjsp.files.planner.outside import Suppliers
from lsjsp.files.planner.resources import Resources
from lsjsp.files.planner.row_values import agreed, step_number, step_of
from lsjsp.files.planner.same_step import SameStep
from lsjsp.files.planner.shares import efficiency
from lsjsp.files.planner.timescale import Timescale
from lsjsp.files.sheets.cells import Cell, Fault, cell_at
from lsjsp.files.tables import Options, Row, Table
from lsjsp.files.vocabulary import flag_of, mentions
from lsjsp.model import limits
from lsjsp.model.errors import show
from lsjsp.model.shop.steps import Alternatives, Operation
from lsjsp.model.values import Time, text


class Route(NamedTuple):
    steps: list[Operation | Alternatives]
    wait: Time  # before the first
    rows: list[list[Row]]  # of each step


class RouteReader:
    def __init__(
        self,
        routings: Table,
        machines: Machines,
        resources: Resources,
        options: Options,
        scale: Timescale,
        account: Account,
        suppliers: Suppliers,
    ) -> None:
        self._suppliers = suppliers
        self._machines, self._resources, self._scale, self._account = machines, resources, scale, account
        self._configured: dict[str, dict[bool, Row]] = {}  # by machine: a row with a configuration, and one without
        self._same_step = SameStep(routings, machines, options, account)
        self._read: dict[tuple[Row, ...], Route] = {}
        self._names = _column_of_names(routings, options)
        if self._names is not None:
            routings.shown.add(self._names)

    def read(self, job: str, rows: list[Row]) -> Route:
        """Without step numbers, each row is a step."""
        if (key := tuple(rows)) not in self._read:
            self._read[key] = self._route(job, rows)
        return self._read[key]

    def labels(self, route: Route) -> dict[str, list[str]]:
        """The file's own numbers and names of its steps, where they say more than 1, 2, 3."""
        firsts = [rows[0] for rows in route.rows]
        numbers = [_label(row.cells.get("step", i)) for i, row in enumerate(firsts, 1)]
        names = [] if self._names is None else [_label(cell_at(row.line, self._names)) for row in firsts]
        numbers = [f"{number}+" if i and firsts[i] is firsts[i - 1] else number for i, number in enumerate(numbers)]
        counted = numbers == [str(i + 1) for i in range(len(numbers))]
        return {"step_numbers": [] if counted else numbers, "step_names": names if any(names) else []}

    def _route(self, job: str, rows: list[Row]) -> Route:
        steps, lags = list[list[Operation]](), list[Time]([0])  # a lag before each step, and one after the last
        seen, sources = dict[tuple[Operation, ...], Row](), []
        longest: dict[int, Time] = {}  # the wait, by the index of the step that follows it
        for own, helpers in (self._same_step.alternatives(job, group) for group in in_order(rows)):
            first = own[0]
            queue, wait = (self._wait(own, column) for column in WAITS)
            lags[-1] += queue
            if (limit := agreed(own, "max_queue", self._scale.time)) is not None and steps:
                longest[len(steps)] = min(limit, longest.get(len(steps), limit))
            steps.append(options := self._options(job, own, helpers))
            lags.append(0)
            sources.append(own)
            if (twin := seen.setdefault(tuple(options), first)) is not first and "step" not in first.cells:
                what = f"in {first.table.sheet.label} these repeated rows count as steps of their own: "
                rows_told = f"{first.number} (as row {twin.number})"
                self._account.guess("repeated_rows", what, rows_told, otherwise="delete those pasted twice")
            if following := self._suppliers.step_after(first):
                steps.append([following])
                lags.append(0)
                sources.append(own)
            lags[-1] += wait + (agreed(own, "transfer", self._scale.time) or 0)
            no_wait = any(flag_of(row.cells.get("no_wait", 0)) for row in own)
            if (limit := 0 if no_wait else agreed(own, "max_wait", self._scale.time)) is not None:
                longest[len(steps)] = max(0, limit - wait)
        if lags[-1] and wait:
            what = "a job counts as finished when it leaves its last machine, before the wait that follows, for "
            self._account.guess("waits", what, show(job), otherwise="add a last step, such as dispatch")
        route = [Alternatives(own, lags[i], max_wait=longest.get(i)) for i, own in enumerate(steps, 1)]
        return Route(list(route), lags[0], sources)

    def _wait(self, rows: list[Row], column: str) -> Time:
        if not (length := agreed(rows, column, self._scale.time)):
            return 0
        header = show(rows[0].table.columns[column].header.text)
        side = "before" if column == "queue" else "after"
        self._account.guess("waits", f"each lot waits for {header} {side} that row's step, by day and night alike")
        return length

    def _options(self, job: str, rows: list[Row], helpers: list[Row]) -> list[Operation]:
        options: dict[tuple[str, str | None], tuple[Row, Operation]] = {}
        for row, option in ((own, each) for own in rows for each in self._operations(own, helpers)):
            first, known = options.setdefault((option.machine, option.configuration), (row, option))
            if known != option:
                raise row.error(
                    "step", f"job {show(job)} has this step on this machine in row {first.number} too; renumber one"
                )
            if first is not row:
                self._account.note(f"skipped in {row.table.sheet.label} the repeated rows ", row.number)
        return [option for _, option in options.values()]

    def _operations(self, row: Row, helpers: list[Row]) -> Iterator[Operation]:
        """A machine's efficiency slows its work on the units, and not its setups."""
        if self._suppliers.does(row):
            yield from self._suppliers.options(row)
            return
        machines = self._machines.of(row)
        cycle, cycles = cycle_of(row, self._account)
        configuration = row.name("configuration") if "configuration" in row.cells else None
        setup = self._scale.time(row, "setup") if "setup" in row.cells else 0
        for machine in machines:
            pace = efficiency(row) if "efficiency" in row.cells else self._machines.efficiency.get(machine, Fraction(1))
            if pace != 1:
                self._account.note("unit times, but not setups, are divided by the efficiency on ", show(machine))
            seen = self._configured.setdefault(machine, {})
            seen.setdefault(bool(configuration), row)
            if len(seen) > 1:
                cause = f"the cell is empty, but {show(machine)} has a configuration in row {seen[True].number}"
                raise seen[False].error("configuration", f"{cause}; fill it in")
            time, uses = self._scale.time(row, "unit_time", cycles * pace), self._resources.of(row, machine, helpers)
            yield Operation(machine, time, setup, configuration=configuration, uses=uses, units_per_cycle=cycle)


def _column_of_names(routings: Table, options: Options) -> int | None:
    """One that is headed so; or a description, if it differs between the steps of a part."""

    def varies(position: int) -> bool:
        pairs = pairwise(routings.rows)
        alike = (own for own in pairs if all(own[1].cells.get(n) in (None, own[0].cells.get(n)) for n in NAMING))
        return any(cell_at(b.line, position) not in ("", cell_at(a.line, position)) for a, b in alike)

    headed = {i: header for i, header in routings.unread(options).items() if is_headed("operation_name", header)}
    worded = [i for i in headed if not all(map(is_number, routings.under(i)))]
    return next(
        (
            i
            for i in sorted(worded, key=lambda i: not mentions("operation", headed[i]))
            if mentions("operation", headed[i]) or varies(i)
        ),
        None,
    )


def _label(cell: Cell) -> str:
    words = text(cell) if isinstance(cell, Time) else "" if isinstance(cell, Fault) else str(cell)
    return "".join(filter(str.isprintable, " ".join(words.split())))[: limits.NAME_LENGTH].strip()


def in_order(rows: list[Row]) -> list[list[Row]]:
    if not any("step" in row.cells for row in rows):
        return [[row] for row in rows]
    steps: dict[object, list[Row]] = {}
    for row in rows:
        row.read("step", str)  # which names an empty cell
        steps.setdefault(step_of(row), []).append(row)
    groups = list(steps.values())
    if unnumbered := [own[0] for own in groups if step_number(own[0].cells["step"]) is None]:
        if rows[0].table.columns["step"].given:
            return groups
        row = unnumbered[0]
        raise row.error("step", f"{show(row.cells['step'])} is no step number; write 10, 20, 30 or the like")
    return sorted(groups, key=lambda own: step_number(own[0].cells["step"]) or 0)
