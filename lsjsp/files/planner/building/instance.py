"""Putting an instance together from the records of its tables: first the jobs, then the shop around them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from lsjsp.files.account import Account
from lsjsp.files.options import Options
from lsjsp.files.planner.building.assemblies import with_components
from lsjsp.files.planner.building.calendars import Owners, with_calendars
from lsjsp.files.planner.building.changeovers import read_changeovers
from lsjsp.files.planner.building.configurations import read_reconfigurations, split_reconfigurations
from lsjsp.files.planner.building.context import Context, Speller
from lsjsp.files.planner.building.doubts import doubt_instance
from lsjsp.files.planner.building.drafts import Drafter
from lsjsp.files.planner.building.jobs import JobMaker, Made
from lsjsp.files.planner.building.lots import with_default_lots
from lsjsp.files.planner.building.machines import MachineNames, Machines
from lsjsp.files.planner.building.materials import read_bill
from lsjsp.files.planner.building.predecessors import with_predecessors
from lsjsp.files.planner.building.progress import with_progress
from lsjsp.files.planner.building.quantities import ordered_quantity
from lsjsp.files.planner.building.resources import Resources
from lsjsp.files.planner.building.routes import RouteReader
from lsjsp.files.planner.building.suppliers import Suppliers
from lsjsp.files.planner.building.unit_times import doubt_times_per_unit
from lsjsp.files.planner.record import agreed
from lsjsp.files.planner.records.reading import Records
from lsjsp.files.planner.schema import MATERIALS, NAMING, ORDERS, REPORTS, RESOURCES, ROUTINGS, ChangeoverRecord
from lsjsp.files.tables import cell_text
from lsjsp.model.errors import InputError, at
from lsjsp.model.shop.instance import Instance


def build_instance(name: str, records: Records, options: Options, account: Account) -> Instance:
    """Return the instance that the records of a shop describe."""
    context = Context(options, records.scale, account)
    (routings,) = records.tables_of(ROUTINGS)
    if not records.routings:
        raise InputError(f"{routings.place}: there are no jobs under the header; add at least one")
    machines = Machines(records.machines, records.routings, context)
    resources = Resources(records, machines, context)
    suppliers = Suppliers(records.routings, machines, context)
    labels = _labels_of_jobs(records)
    made = _make_jobs(records, labels, RouteReader(machines, resources, suppliers, context), machines, context)
    if not made:
        raise InputError(f"{routings.place}: no job is left to make; all are done, cancelled, held or of quantity 0")

    jobs = resources.completed([entry.job for entry in made], suppliers.names)
    used = [option.machine for job in jobs for step in job.operations for option in step.options]
    machine_names = machines.in_order(used, resources.counts)
    configurations = set(map(cell_text, routings.cells("configuration")))
    reconfigurations, changeovers = split_reconfigurations(records.changeovers, configurations, labels)
    shift_length = options.shift_length or agreed([*records.settings, *records.routings], "shift_length")
    with at(routings.place):
        instance = Instance(
            agreed(records.settings, "name") or name,
            machine_names,
            jobs,
            shift_length,
            power=machines.power(machine_names, suppliers.names),
            resources=resources.counts,
            reconfigurations=read_reconfigurations(reconfigurations, jobs, machines, context),
            outside=[machine for machine in machine_names if machine in suppliers.names],
            start=records.scale.dated_start,
            time_unit=records.scale.time_unit,
        )

    known = machines.all_names(set(machine_names))
    owners = Owners(
        known, resources.names, resources.roles, machines.records, suppliers.counts_working_days, routings.rows[0]
    )
    families = {entry.job.name: family for entry in made if (family := entry.draft.value("family"))}
    instance = with_calendars(instance, records.hours, owners, context)
    instance = _with_changeovers(instance, changeovers, families, known, account)
    instance = with_progress(instance, made, records.progress, known, context)
    doubt_instance(instance, context)
    for table in records.tables_of(RESOURCES) if not resources.counts else ():
        remedy = "to have it read, add a column Setter, Operator or Tool to the routings"
        account.unused(
            table.sheet.title, table.sheet.label, "a person or a tool may be needed at two machines at once", remedy
        )
    without_lots = {entry.job.name for entry in made if not options.max_lots and entry.draft.value("max_lots") is None}
    with at(routings.place):
        return with_default_lots(instance, without_lots, account)


def extend_instance(instance: Instance, records: Records, options: Options, account: Account) -> Instance:
    """Return an instance that comes from no table, with the calendars, changeovers and progress in some records."""
    context = Context(options, records.scale, account)
    known = {machine: [machine] for machine in instance.machines}
    instance = replace(instance, start=records.scale.dated_start, time_unit=records.scale.time_unit)
    instance = with_calendars(instance, records.hours, Owners(known, list(instance.resources)), context)
    instance = _with_changeovers(instance, records.changeovers, {}, known, account)
    return with_progress(instance, [], records.progress, known, context) if records.tables_of(REPORTS) else instance


def _labels_of_jobs(records: Records) -> set[str]:
    """Return the names of all orders, jobs, parts and families, even in the rows that are left out."""
    tables = [table for table in records.tables if table.layout is not MATERIALS]
    return {cell_text(cell) for table in tables for name in (*NAMING, "family") for cell in table.cells(name)}


def _make_jobs(
    records: Records, labels: set[str], routes: RouteReader, machines: Machines, context: Context
) -> list[Made]:
    """Return the jobs that are ordered and those for their components, each with what it waits for."""
    account = context.account
    spelled = Speller(labels, context)
    bill = read_bill(records.materials, spelled, account)
    drafter = Drafter(records, {component for positions in bill.values() for component in positions}, context)
    drafts = drafter.jobs(has_orders=bool(records.tables_of(ORDERS)))
    orders = [(draft, ordered_quantity(draft, context)) for draft in drafts]
    keeps_jobs_whole = context.options.replanning or bool(records.tables_of(REPORTS))
    maker = JobMaker(routes, frozenset(machines.helpers), context, keeps_jobs_whole)
    ordered = [made for draft, quantity in orders if (made := maker.make(draft, quantity))]
    doubt_times_per_unit(orders, context)
    return with_predecessors(with_components(ordered, bill, drafter, maker, account), labels, spelled, account)


def _with_changeovers(
    instance: Instance,
    records: Sequence[ChangeoverRecord],
    families: Mapping[str, str],
    known: MachineNames,
    account: Account,
) -> Instance:
    return (
        replace(instance, changeovers=read_changeovers(records, instance, families, known, account))
        if records
        else instance
    )
