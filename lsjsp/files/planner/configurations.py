"""The times that a machine takes from one configuration to another. They are written as changeovers are."""

from collections.abc import Collection
from dataclasses import replace

from lsjsp.files.account import Account
from lsjsp.files.planner.changeovers import is_first, with_machines
from lsjsp.files.planner.machines import ALL, Machines
from lsjsp.files.planner.materials import speller
from lsjsp.files.planner.row_values import agreed
from lsjsp.files.planner.timescale import Timescale
from lsjsp.files.tables import Options, Row, Table
from lsjsp.files.vocabulary import mentions
from lsjsp.model.errors import InputError, show
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Reconfigurations

_START = "start"  # stands for the initial configuration, where a row gives the times from it


def split_off(tables: list[Table], names: Collection[str], labels: Collection[str]) -> tuple[list[Table], list[Table]]:
    """The rows about configurations of these `names`, and those about the `labels` of jobs."""
    names, labels = ({name.casefold() for name in own} for own in (names, labels))
    ours, others = list[Table](), list[Table]()
    for table in tables:
        targets = {row: str(row.cells.get("to", "")).casefold() for row in table.rows}
        only = set(targets.values()) & names and labels.isdisjoint(targets.values())
        whole = only or mentions("reconfiguration", table.sheet.title)
        rows = dict.fromkeys(row for row, name in targets.items() if whole or (name in names and name not in labels))
        ours += [replace(table, rows=list(rows))] * bool(rows)
        others += [replace(table, rows=[row for row in table.rows if row not in rows])] * (len(rows) < len(table.rows))
    return ours, others


def read_reconfigurations(
    tables: list[Table], jobs: list[Job], machines: Machines, scale: Timescale, options: Options, account: Account
) -> dict[str, Reconfigurations]:
    """A machine's own rows go before those for all."""
    used: dict[str, dict[str, None]] = {}
    for option in (option for job in jobs for step in job.operations for option in step.options):
        used.setdefault(option.machine, {}).update({option.configuration: None} if option.configuration else {})
    spelled = speller({name for own in used.values() for name in own}, options, account)
    given: dict[str, dict[tuple[str, str], list[Row]]] = {}
    for row, named in with_machines(tables, machines.names):
        source = spelled(row.name("from")) if "from" in row.cells else ""
        for machine in named:
            first = is_first(source) and not any(source in own for own in used.values())
            pair = _START if first else source, spelled(row.name("to"))
            given.setdefault(machine, {}).setdefault(pair, []).append(row)
    found = {}
    for machine, names in ((machine, own) for machine, own in used.items() if own):
        times: dict[str, dict[str, object]] = {}
        for (source, target), rows in (given.get(ALL, {}) | given.get(machine, {})).items():
            times.setdefault(source, {})[target] = agreed(rows, "setup", scale.time) or 0
        initial = agreed(machines.rows.get(machine, ()), "configuration", Row.name) or (
            _START if _START in times else None
        )
        if not initial:
            initial = next((name for name in times if name in names), next(iter(names)))
            what, fix = (
                "no first configuration is given, so ",
                "add a row start to the grid, or a column to the machines",
            )
            account.guess("configurations", what, f"{show(machine)} begins as {show(initial)}", otherwise=fix)
        try:
            found[machine] = Reconfigurations(spelled(initial), times)  # type: ignore[arg-type]
            found[machine].require(list(names))
        except InputError as error:
            place = tables[0].sheet.label if tables else "a sheet Reconfigurations (machine, from, to, time)"
            raise InputError(f"machine {show(machine)}, in {place}: {error}") from None
    if tables and not found:
        account.unused(
            tables[0].sheet.title,
            tables[0].sheet.label,
            "no change of configuration takes time",
            "add a column Configuration to the routings",
        )
    return found
