"""From the rows of a job's steps to its route."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import zip_longest

from lsjsp.files.account import setting
from lsjsp.files.planner.building.context import Context
from lsjsp.files.planner.building.drafts import Draft
from lsjsp.files.planner.building.machine_lists import Choice
from lsjsp.files.planner.building.machines import Machines
from lsjsp.files.planner.building.resources import Resources
from lsjsp.files.planner.building.steps import StepRows, is_only_a_setup
from lsjsp.files.planner.building.suppliers import Suppliers
from lsjsp.files.planner.building.unit_times import WHOLE_LOT, Cycle, Quantities, cycle_of
from lsjsp.files.planner.record import agreed
from lsjsp.files.planner.schema import HELPERS, STEP_DETAILS, OrderRecord, RoutingRecord
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.shop.steps import Alternatives, Operation
from lsjsp.model.values import Time

# A step takes these from its machine where it lacks them. A machine's people come on top of the step's.
_OF_MACHINES = [name for name in (*STEP_DETAILS, "outside", "lead_time") if name not in HELPERS]


@dataclass(frozen=True)
class RouteStep:
    """A step of a route has its options and waits, with the rows and the labels that it has in the file."""

    rows: StepRows
    options: Sequence[Operation]
    number: str
    name: str
    wait_before: Time = 0
    wait_after: Time = 0
    transfer: Time = 0
    longest_before: Time | None = None
    longest_after: Time | None = None


def operations_of(route: Sequence[RouteStep]) -> list[Alternatives]:
    """Return the steps as the model has them: all that lies between two steps belongs to the earlier one."""
    operations = []
    for step, following in zip_longest(route, route[1:]):
        least_wait = step.wait_after + (following.wait_before if following else 0)
        limits_given = [step.longest_after, following.longest_before if following else None]
        longest = min((limit for limit in limits_given if limit is not None), default=None)
        if longest is not None and longest < least_wait:
            raise step.rows.options[0].error(
                "max_wait", "the longest wait is shorter than the wait that is needed; correct one"
            )
        max_wait = None if longest is None else longest - least_wait
        operations.append(Alternatives(step.options, step.transfer + least_wait, max_wait=max_wait))
    return operations


class RouteReader:
    """A route reader turns rows into operations, by what is known of machines, people and suppliers."""

    def __init__(self, machines: Machines, resources: Resources, suppliers: Suppliers, context: Context) -> None:
        self._machines = machines
        self._resources = resources
        self._suppliers = suppliers
        self._context = context
        self._account = context.account
        self._configured: dict[str, dict[bool, RoutingRecord]] = {}  # by machine: a row with one, and one without
        self._routes: dict[object, list[RouteStep]] = {}  # many orders have the same

    def read(self, draft: Draft, steps: Sequence[StepRows], quantities: Quantities) -> list[RouteStep]:
        """Return the route for some steps of a job."""
        details = [record for record in draft.job_records if not record.values.keys().isdisjoint(STEP_DETAILS)]
        key = tuple(steps), quantities, tuple(details)
        if key not in self._routes:
            self._routes[key] = self._route(draft.name, steps, quantities, details)
        return self._on_machines_of_order(draft, self._routes[key])

    def _route(
        self, job: str, steps: Sequence[StepRows], quantities: Quantities, details: Sequence[OrderRecord]
    ) -> list[RouteStep]:
        """Return a new route. A row with work both in the house and outside gives two steps."""
        route: list[RouteStep] = []
        for position, rows in enumerate(steps, 1):
            records = [record.with_defaults(details, STEP_DETAILS) for record in rows.options]
            options = self._options(job, records, rows, quantities)
            of_machines = self._machines.records.get(options[0].machine, ())
            records = [record.with_defaults(of_machines, _OF_MACHINES) for record in records]
            step = self._with_waits(rows, records, options, position)
            outside = None if options[0].machine in self._suppliers.names else self._suppliers.step_after(records[0])
            if outside:
                route.append(replace(step, wait_after=0, transfer=0, longest_after=None))
                step = replace(step, options=[outside], number=f"{step.number}+", wait_before=0, longest_before=None)
            route.append(step)
        self._doubt(job, route)
        return route

    def _with_waits(
        self, rows: StepRows, records: Sequence[RoutingRecord], options: Sequence[Operation], position: int
    ) -> RouteStep:
        first = records[0]
        name = first.values.get("operation_name")
        for meaning, side in (("queue", "before"), ("wait", "after")):
            for record in (record for record in records if record.get(meaning)):
                header = record.title(meaning)
                what = f"each lot waits for {show(header)} {side} that row's step, by day and night alike"
                self._account.guess("waits.always", what, about=header)
        return RouteStep(
            rows,
            options,
            number=_label(first.step or str(position)),
            name=_label(name) if isinstance(name, str) else "",  # a faulty name does no harm
            wait_before=agreed(records, "queue") or 0,
            wait_after=agreed(records, "wait") or 0,
            transfer=agreed(records, "transfer") or 0,
            longest_before=agreed(records, "max_queue"),
            longest_after=0 if agreed(records, "no_wait") else agreed(records, "max_wait"),
        )

    def _options(
        self, job: str, records: Sequence[RoutingRecord], rows: StepRows, quantities: Quantities
    ) -> list[Operation]:
        """Return the options of a step. Rows whose machines are all down count only if no other is left."""
        usable = [record for record in records if self._machines.names.get(record.machine or "") != []] or records
        options: dict[tuple[str, str | None], tuple[RoutingRecord, Operation]] = {}
        for record in usable:
            for option in self._operations(record, rows, quantities):
                first, known = options.setdefault((option.machine, option.configuration), (record, option))
                if known != option:
                    cause = f"job {show(job)} has this step on this machine in row {first.row.number} too; renumber one"
                    raise record.error("step", cause)
                if first is not record:
                    record.row.note(self._account, "skipped the repeated")
        return [option for _, option in options.values()]

    def _operations(self, record: RoutingRecord, rows: StepRows, quantities: Quantities) -> Iterator[Operation]:
        if self._suppliers.is_outside(record):
            for machine in self._suppliers.machines_for(record):
                on_machine = record.with_defaults(self._machines.records.get(machine, ()), _OF_MACHINES)
                yield self._suppliers.operation(on_machine, machine, quantities)
            return
        for choice in self._machines.choices(record, "machine", "alternatives"):
            on_machine = record.with_defaults(self._machines.records.get(choice.name, ()), _OF_MACHINES)
            if record.outsourced is None and self._suppliers.is_supplier(choice.name):
                operation = self._suppliers.operation(on_machine, choice.name, quantities)
            else:
                operation = self._in_house(on_machine, choice, rows, quantities)
            uses = self._resources.uses(record, choice, rows.helpers)
            yield replace(operation, uses=uses) if uses else operation

    def _in_house(self, record: RoutingRecord, choice: Choice, rows: StepRows, quantities: Quantities) -> Operation:
        """Return a row's operation on one machine. An efficiency slows the work on the units, and not the setup."""
        self._require_configurations(record, choice.name)
        work = record.need("unit_time")
        if work.unit.is_days and self._context.scale.time_unit:
            header = record.title("unit_time")
            self._account.guess(
                "units.days", f"a day counts as 24 hours of work in {show(header)}", otherwise="give hours"
            )
        setups = [row.need("unit_time").length for row in rows.setups if row.machine in (record.machine, None)]
        if is_only_a_setup(rows):
            setups.append(work.length)
            cycle = Cycle(Fraction(0), WHOLE_LOT)
        else:
            cycle = cycle_of(record, quantities, self._context)
        pace = record.efficiency or 1
        if pace != 1:
            self._account.note("unit times, but not setups, are divided by the efficiency on ", show(choice.name))
        rounded = self._context.scale.rounded
        setup = rounded(sum(setups, Fraction(0))) if setups else record.setup or 0
        try:
            time = rounded(cycle.time / pace)
            return Operation(choice.name, time, setup, configuration=record.configuration, units_per_cycle=cycle.units)
        except InputError as error:
            raise record.error("unit_time", str(error)) from None

    def _require_configurations(self, record: RoutingRecord, machine: str) -> None:
        """Require that all the rows of a machine have a configuration, or none."""
        examples = self._configured.setdefault(machine, {})
        examples.setdefault(bool(record.configuration), record)
        if len(examples) > 1:
            cause = f"the cell is empty, but {show(machine)} has a configuration in row {examples[True].row.number}"
            raise examples[False].error("configuration", f"{cause}; fill it in")

    def _doubt(self, job: str, route: Sequence[RouteStep]) -> None:
        """Warn of rows that may have been pasted twice, and of waits that have no effect."""
        first_rows: dict[tuple[Operation, ...], RoutingRecord] = {}
        for step in route:
            record = step.rows.options[0]
            twin = first_rows.setdefault(tuple(step.options), record)
            if twin is not record and not record.has("step"):
                what = f"in {record.table.sheet.label} these repeated rows count as steps of their own: "
                rows = f"{record.row.number} (as row {twin.row.number})"
                self._account.guess("repeated_rows.steps", what, rows, otherwise="delete those pasted twice")
        last = route[-1].rows.options[0]
        if route[-1].wait_after:
            what = "a job counts as finished when it leaves its last machine, before the wait that follows, for "
            self._account.guess("waits.last", what, show(job), otherwise="add a last step, such as dispatch")
        is_stated = last.has("max_wait") and (last.column("max_wait").is_given or "max_wait" in last.title("max_wait"))
        if last.has("max_wait") and route[0].longest_after is None and not is_stated:
            what = f"{show(last.title('max_wait'))} limits the wait after a step, so it has no effect on the last of "
            fix = f"add {setting('columns.max_queue', last.title('max_wait'))} for the wait before a step"
            self._account.guess("waits.longest", what, show(job), otherwise=fix)

    def _on_machines_of_order(self, draft: Draft, route: Sequence[RouteStep]) -> list[RouteStep]:
        """Return a route in which each step that can be done on a machine that the order names is done there."""
        if not draft.order or not draft.order.has("machine"):
            return list(route)
        named = {choice.name for choice in self._machines.choices(draft.order, "machine")}
        chosen = [[option for option in step.options if option.machine in named] for step in route]
        if not any(chosen) and len(draft.steps) == len(draft.route):
            machines = [option.machine for step in route for option in step.options]
            cause = f"no step of {show(draft.name)} can be done on {show(draft.order.machine)}"
            raise draft.order.error("machine", f"{cause}; {suggest(str(draft.order.machine), machines)}")
        return [replace(step, options=options or step.options) for step, options in zip(route, chosen, strict=True)]


def _label(words: str) -> str:
    return "".join(filter(str.isprintable, " ".join(words.split())))[: limits.NAME_LENGTH - 1].strip()
