"""Steps that a supplier does: which rows they are, how long they take, and on which days."""

from lsjsp.files.account import Account
from lsjsp.files.headers import DAY, is_headed
from lsjsp.files.planner.cycles import cycle_of
from lsjsp.files.planner.machines import Machines
from lsjsp.files.planner.timescale import Timescale, unit_of
from lsjsp.files.tables import Row, Table
from lsjsp.files.vocabulary import flag_of, mentions
from lsjsp.model import limits
from lsjsp.model.errors import show
from lsjsp.model.shop.steps import Operation

_LEAD_TIMES = ("outside", "lead_time")
_UNNAMED = "Outside"


class Suppliers:
    """The outside machines of a shop. `in_days` says of those with lead times in days if these are working days."""

    def __init__(self, routings: Table, machines: Machines, scale: Timescale, account: Account) -> None:
        self._machines, self._scale, self._account = machines, scale, account
        self._in_house = {row.cells.get("machine") for row in routings.rows if not self.does(row)}
        self.names = [name for name in machines.listed if self._is_listed(name)]
        self.in_days: dict[str, bool] = {}

    def does(self, row: Row) -> bool:
        """Tell whether a row of the routings is a step that is done outside."""
        machine = str(row.cells.get("machine", ""))
        flag = flag_of(row.cells["outsourced"]) if "outsourced" in row.cells else self._is_listed(machine)
        if flag is not None:
            return flag
        has_work = _has_time(row, "unit_time", "setup")
        return names_a_supplier(machine) or (not has_work and _has_time(row, *_LEAD_TIMES))

    def options(self, row: Row) -> list[Operation]:
        """Return the ways to do an outside row."""
        if "machine" not in row.cells:
            return [self._operation(row, self._named(row), with_work=True)]
        if row.cells["machine"] in self._in_house:
            return [self._operation(row, f"{row.name('machine')} (outside)", with_work=True)]
        return [self._operation(row, machine, with_work=True) for machine in self._machines.of(row)]

    def step_after(self, row: Row) -> Operation | None:
        """Return the outside step that follows work in the house, where one row has both."""
        if self.does(row) or not _has_time(row, "outside"):
            return None
        what = f"in {row.table.sheet.label}, each lot goes outside after the work on its machine, in rows "
        self._account.guess("outside", what, row.number, otherwise="give the outside step a row without run time")
        return self._operation(row, self._named(row), with_work=False)

    def _is_listed(self, machine: str) -> bool | None:
        rows = self._machines.rows.get(machine, ())
        return next((flag_of(row.cells["outsourced"]) for row in rows if "outsourced" in row.cells), None)

    def _named(self, row: Row) -> str:
        name = row.name("supplier") if "supplier" in row.cells else _UNNAMED
        self._machines.names.setdefault(name, [name])
        return name

    def _operation(self, row: Row, machine: str, with_work: bool) -> Operation:
        if machine not in self.names:
            self.names.append(machine)
        lead = next((column for column in _LEAD_TIMES if _has_time(row, column)), None)
        for column in (column for column in (lead, "setup", "unit_time") if column and _has_time(row, column)):
            unit = unit_of(row, column)
            in_days = unit.seconds and unit.seconds >= DAY
            if in_days and self.in_days.setdefault(machine, unit.working_days) != unit.working_days:
                raise row.error(column, f"{show(machine)} has both working days and calendar days; use one kind")
        lead_time = self._scale.time(row, lead) if lead else 0
        setup = self._scale.time(row, "setup") if with_work and "setup" in row.cells else 0
        if not (with_work and _has_time(row, "unit_time")) and (lead or "unit_time" not in row.cells):
            return Operation(machine, lead_time, setup, units_per_cycle=limits.DEMAND)
        cycle, cycles = cycle_of(row, self._account)
        if (unit_of(row, "unit_time").seconds or 0) >= DAY:
            cycle = limits.DEMAND
        return Operation(machine, self._scale.time(row, "unit_time", cycles), setup + lead_time, units_per_cycle=cycle)


def _has_time(row: Row, *columns: str) -> bool:
    return any(row.cells.get(column) not in (None, 0, "0") for column in columns)


def names_a_supplier(name: str) -> bool:
    """Tell whether a name plainly is a supplier's. External grinding is not."""
    bracket = name.partition("(")[2].rstrip(") ")
    is_outside = any(words and is_headed("outside", words) for words in (name, bracket))
    return is_outside or any(mentions(term, name) for term in ("subcontracted", "supplier", "company"))
