"""Steps that a supplier does: which rows they are, on which outside machine, and how long they take."""

from collections.abc import Sequence
from fractions import Fraction

from lsjsp.files.account import setting
from lsjsp.files.headers import DAY, Basis, Unit, is_headed
from lsjsp.files.planner.building.context import Context
from lsjsp.files.planner.building.machines import Machines
from lsjsp.files.planner.building.unit_times import WHOLE_LOT, Cycle, Quantities, cycle_of
from lsjsp.files.planner.name_lists import choices_in
from lsjsp.files.planner.schema import MachineRecord, RoutingRecord, Work
from lsjsp.files.sheets.cells import Fault
from lsjsp.files.vocabulary import mentions
from lsjsp.model.errors import InputError, show
from lsjsp.model.shop.steps import Operation

_UNNAMED = "Outside"


class Suppliers:
    """This learns of a shop's outside machines as its steps are read."""

    def __init__(self, routings: Sequence[RoutingRecord], machines: Machines, context: Context) -> None:
        self._machines = machines
        self._context = context
        self._in_house = {record.values.get("machine") for record in routings if not self._may_be_outside(record)}
        self._with_piece_times = {record.values.get("machine") for record in routings if self._has_piece_time(record)}
        self.names = {machine for machine in machines.records if self.is_supplier(machine)}
        self.counts_working_days: dict[str, bool] = {}  # by the machines whose lead times are in days

    def is_supplier(self, machine: str) -> bool:
        """Tell whether the table of machines, or else the name, says that a machine is outside.

        A name such as External plating says so only without times for each piece, which External grinding has.
        """
        for record in self._machines.records.get(machine, ()):
            if _mark(record) is not None or _length(record.outside):
                return _mark(record) is not False
        return _plainly_names_a_supplier(machine) or (
            mentions("outside", machine) and machine not in self._with_piece_times
        )

    def _has_piece_time(self, record: RoutingRecord) -> bool:
        work = record.values.get("unit_time")
        if not isinstance(work, Work) or work.unit.basis is Basis.LOT:
            return False
        return 0 < work.length * (self._context.scale.unit or 1) < DAY

    def is_outside(self, record: RoutingRecord) -> bool:
        """Tell whether a row is marked as outside, or has nothing but a lead time or a supplier."""
        mark = _mark(record)
        if mark is not None:
            return mark
        has_work = _length(record.unit_time) or record.values.get("setup")
        return not has_work and bool(_length(record.outside) or _length(record.lead_time) or record.supplier)

    def _may_be_outside(self, record: RoutingRecord) -> bool:
        """Tell the same of any row. One that is left out may have cells that cannot be read."""
        times = (record.values.get(name) for name in ("unit_time", "outside", "lead_time", "outsourced", "supplier"))
        return any(isinstance(value, Fault) for value in times) or self.is_outside(record)

    def machines_for(self, record: RoutingRecord) -> list[str]:
        """Return the outside machines of an outside row. One that works in the house elsewhere is not among them."""
        machine = record.machine
        if machine and (machine not in self._in_house or all(map(self.is_supplier, choices_in(machine)))):
            return [choice.name for choice in self._machines.choices(record, "machine", "alternatives")]
        return [record.supplier or (f"{machine} (outside)" if machine else _UNNAMED)]

    def operation(self, record: RoutingRecord, machine: str, quantities: Quantities) -> Operation:
        """Return a row's operation at a supplier. Its times add up, and one in days is for a whole lot."""
        lead_time = record.outside if _length(record.outside) else record.lead_time
        setup = Fraction(record.setup or 0)
        if lead_time:
            self._learn_unit(record, machine, lead_time.unit)
        if setup:
            self._learn_unit(record, machine, record.column("setup").header.unit)
        if record.unit_time and (record.unit_time.length or not lead_time):
            self._learn_unit(record, machine, record.unit_time.unit)
            is_lead_time = record.unit_time.unit.is_days and not record.unit_time.unit.basis
            cycle = (
                Cycle(record.unit_time.length, WHOLE_LOT)
                if is_lead_time
                else cycle_of(record, quantities, self._context)
            )
            setup += _length(lead_time)
        elif lead_time or setup:
            cycle = Cycle(_length(lead_time), WHOLE_LOT)
        else:
            raise record.error("unit_time", f"the step at {show(machine)} has no time; add a column Lead time (days)")
        return self._operation(machine, cycle, setup)

    def step_after(self, record: RoutingRecord) -> Operation | None:
        """Return the outside step that follows work in the house, where one row has both."""
        account = self._context.account
        if _length(record.lead_time):
            header = record.title("lead_time")
            what = f"{show(header)} counts only for steps outside, and not in"
            as_outside, as_wait = (setting(f"columns.{meaning}", header) for meaning in ("outside", "wait"))
            fix = f"add {as_outside} for work outside, or {as_wait} for a wait"
            record.row.guess(account, "outside.lead_time", what, fix)
        if not record.outside or not record.outside.length:
            return None
        what = "each lot goes outside after the work on its machine, in"
        record.row.guess(account, "outside.after", what, "give the outside step a row without run time")
        machine = record.supplier or _UNNAMED
        self._learn_unit(record, machine, record.outside.unit)
        return self._operation(machine, Cycle(record.outside.length, WHOLE_LOT), setup=Fraction(0))

    def _operation(self, machine: str, cycle: Cycle, setup: Fraction) -> Operation:
        self.names.add(machine)
        rounded = self._context.scale.rounded
        return Operation(machine, rounded(cycle.time), rounded(setup), units_per_cycle=cycle.units)

    def _learn_unit(self, record: RoutingRecord, machine: str, unit: Unit) -> None:
        if unit.is_days and self.counts_working_days.setdefault(machine, unit.working_days) != unit.working_days:
            cause = f"{show(machine)} has lead times in both working days and calendar days; use one kind"
            raise InputError(f"{record.row.place('machine')}: {cause}")


def may_name_a_supplier(name: str) -> bool:
    """Tell whether a machine may count as outside because of its name."""
    return _plainly_names_a_supplier(name) or mentions("outside", name)


def _plainly_names_a_supplier(name: str) -> bool:
    in_brackets = name.partition("(")[2].rstrip(") ")
    says_outside = any(words and is_headed("outside", words) for words in (name, in_brackets))
    return says_outside or any(mentions(term, name) for term in ("subcontracted", "supplier", "company"))


def _mark(record: RoutingRecord | MachineRecord) -> bool | None:
    if record.outsourced is not None:
        return record.outsourced
    return "outside" in record.tags if record.tags & {"outside", "in_house"} else None


def _length(work: Work | None) -> Fraction:
    return work.length if work else Fraction(0)
