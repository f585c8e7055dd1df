"""The tables of a shop, and what their columns may mean. The spellings of each meaning are in ../words.

Where one header spells two meanings equally well, the one that is declared first is tried first.
"""

from dataclasses import replace
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from lsjsp.files.headers import Meaning, Unit
from lsjsp.files.options import RATE
from lsjsp.files.planner.record import Field, Record, meanings_of
from lsjsp.files.planner.states import CANCELLED, DONE, HELD, OPEN, STARTED, Status
from lsjsp.files.tables import Layout
from lsjsp.files.vocabulary import says
from lsjsp.model import limits
from lsjsp.model.values import Time

NAMING = ("order", "job", "part")
PROGRESS = ("remaining", "done")
STATES = ("status", "cancelled", "held", "active", "finished")
HELPERS = ("setter", "operator", "tool")
OF_A_STEP = ("machine", "unit_time", "setup", "step", "transfer", "alternatives", "outside", "queue", "wait")
"""A row of the routings that has one of these is a step, and not just a heading."""

_NO_SPELLING = "no other spelling"


class Work(NamedTuple):
    """Work is an exact length of time in the plan's unit, with the `unit` in which it was written."""

    length: Fraction
    unit: Unit


class Named(Record):
    """These columns name a job."""

    job = Field[str]("name")
    order = Field[str]("name")
    part = Field[str]("name")

    @property
    def names(self) -> dict[str, str]:
        """Return the names that it has, by meaning."""
        return {name: self.get(name) for name in NAMING if self.has(name)}


class Stated(Named):
    """These columns say whether an order or a step is to be planned."""

    status = Field[Status]("state", "the state", optional=True)
    cancelled = Field[bool]("flag", "a mark on what is cancelled", optional=True)
    held = Field[bool]("flag", "a mark on what is on hold", optional=True)
    active = Field[bool]("flag", "a mark on what counts", optional=True)
    finished = Field[bool]("flag", "a mark on what is done", term="done", optional=True)

    @property
    def state(self) -> str | None:
        """Return the state that its flags or its status give it, or None if the status is unknown."""
        if self.cancelled or self.active is False:
            return CANCELLED
        if self.finished:
            return DONE
        if self.held:
            return HELD
        if not self.status:
            return OPEN
        is_on_its_way = self.has("sent") and says("sent", self.status.written)  # Shipped is done anywhere else
        return STARTED if is_on_its_way else self.status.state


class Counted(Stated):
    """These columns count units."""

    demand = Field[int]("quantity", "the quantity to make")
    remaining = Field[int]("quantity", "the quantity that is left", optional=True)
    done = Field[int]("quantity", "the good quantity so far", optional=True)
    scrapped = Field[int]("quantity", "the quantity that was scrapped", optional=True)


class JobDetails(Record):
    """These columns describe a job, in the routings or in a table of orders or parts."""

    max_lots = Field[int]("count", "the most lots")
    min_lot_size = Field[int]("count", "the smallest lot")
    max_lot_size = Field[int]("count", "the largest lot")
    lot_multiple = Field[int]("count", "what lots are a multiple of")
    pallet = Field[int]("count", "the size of every lot")
    release = Field[Time]("begin", "the earliest start")
    material_date = Field[Time]("begin", "when the material arrives", optional=True)
    due = Field[Time]("end", "the due date")
    firm_date = Field[Time]("end", "a date that cannot be missed")
    is_firm = Field[bool]("flag", "a mark on the due dates that are firm", term="firm_date", optional=True)
    weight = Field[Time]("number", "the weight of lateness")
    priority = Field[int]("rank", "the priority", optional=True)
    family = Field[str]("name", "the family for changeovers")
    after = Field[str]("text", "what the job waits for")
    scrap = Field[Fraction]("share", "the percentage of scrap to allow for", optional=True)
    yield_ = Field[Fraction]("share", "the percentage of good units", optional=True)


class StepDetails(Record):
    """These columns describe a step. In a table of orders, parts or machines they hold for all steps that lack them."""

    setup = Field[Time]("time", "the setup of each lot")
    transfer = Field[Time]("time", "the time to reach the next step")
    queue = Field[Time]("time", "a wait before the step", optional=True)
    wait = Field[Time]("time", "a wait after the step", optional=True)
    max_wait = Field[Time]("time", "the longest wait after the step", optional=True)
    max_queue = Field[Time]("time", "the longest wait before the step", optional=True)
    no_wait = Field[bool]("flag", "a mark on steps after which a lot cannot wait", optional=True)
    base_quantity = Field[int]("count", "the quantity that the time is for", optional=True)
    units_per_cycle = Field[int]("quantity", "the units that are made at once", optional=True)
    fixed = Field[bool]("flag", "a mark on times that are for a whole lot", optional=True)
    efficiency = Field[Fraction]("share", "the pace as a percentage of the standard", optional=True)
    setter = Field[str]("text", "who sets up", optional=True)
    operator = Field[str]("text", "who works the machine", optional=True)
    tool = Field[str]("text", "the tool", optional=True)


class Dated(Record):
    """These columns say between which days a row is valid."""

    valid_from = Field[date]("day", "the first day on which the row is valid", optional=True)
    valid_to = Field[date]("day", "the last day on which the row is valid", optional=True)


class RoutingRecord(Counted, JobDetails, StepDetails, Dated):
    """A row of the routings is one way to do a step, or a heading for the steps below it."""

    machine = Field[str]("names")
    step = Field[str]("step", "the number of the step")
    unit_time = Field[Work]("work", "the processing time", bare=True)
    unit = Field[str]("text", "the unit of the processing time, or what it is for", on_request=True)
    alternatives = Field[str]("names", "other machines for the step")
    is_alternative = Field[bool]("flag", "a mark on alternatives to the step before", optional=True)
    is_primary = Field[bool]("flag", "a mark on the steps that are no alternatives", optional=True)
    alternative_to = Field[str]("step", "the step that the row is an alternative to", optional=True)
    operation_name = Field[str]("text", "the name of the step", optional=True)
    version = Field[str]("text", "the version of the routing", optional=True)
    configuration = Field[str]("text", "the machine's configuration", optional=True)
    shift_length = Field[Time]("time")
    outside = Field[Work]("work", "the lead time at a supplier", optional=True)
    outsourced = Field[bool]("flag", "a mark on outside steps", term="outside", optional=True)
    supplier = Field[str]("name", optional=True)
    lead_time = Field[Work]("work", optional=True)
    sent = Field[date]("day", "when the units went to their supplier", optional=True)
    until = Field[Time]("begin", "when they are expected back", term="expected_back", optional=True)

    @property
    def tags(self) -> frozenset[str]:
        """Return what columns such as Type call the row: person, tool, setup, outside, in_house or alternative."""
        return frozenset(self.values.get("tags", ()))


class OrderRecord(Counted, JobDetails):
    """A row of the orders asks for a quantity of a part. A row of the parts describes all orders of one."""

    line = Field[Time]("number", optional=True)
    machine = Field[str]("names", "the machine that must make the order")


class MachineRecord(StepDetails, Dated):
    """A row of the machines is one machine, or several alike."""

    machine = Field[str]("name")
    count = Field[int]("quantity", "how many such machines there are", optional=True)
    group = Field[str]("name", "the work centre", on_request=True)
    active = Field[bool]("flag", "a mark on the machines that can be used", term="in_service", optional=True)
    down = Field[bool]("flag", "a mark on the machines that cannot be used", optional=True)
    status = Field[Status]("state", "the state", optional=True)
    available_from = Field[Time]("begin", "when the machine can be used again", optional=True)
    outside = Field[Work]("work", "the lead time of a supplier", optional=True)
    outsourced = Field[bool]("flag", "a mark on suppliers", term="outside", optional=True)
    lead_time = Field[Work]("work", optional=True)
    busy = Field[Time]("number", "the power at work")
    idle = Field[Time]("number", "the power when idle")
    configuration = Field[str]("text", "the first configuration", optional=True)

    @property
    def tags(self) -> frozenset[str]:
        """Return what columns such as Type call the row: person, tool, outside or in_house."""
        return frozenset(self.values.get("tags", ()))

    @property
    def groups(self) -> dict[str, str]:
        """Return the other names that stand for the machine, by the headers of their columns."""
        return dict(self.values.get("groups", {}))


class ResourceRecord(Dated):
    """A row of the people and tools is one of them, or a count of several."""

    resource = Field[str]("name", term="person_or_tool")
    label = Field[str]("name")
    role = Field[str]("name", "the role")
    count = Field[int]("quantity", "how many there are")


class ChangeoverRecord(Dated):
    """A row of the changeovers is the time from one job, part, family or configuration to another."""

    machine = Field[str]("names")
    from_ = Field[str]("name", term="previous")
    to = Field[str]("name", term="next")
    setup = Field[Time]("time", term="changeover", bare=True)
    caption = Field[str]("text", on_request=True)  # the texts around a grid, one to a line


class MaterialRecord(Dated):
    """A row of a bill of material is a component of an assembly."""

    part = Field[str]("name")
    parent = Field[str]("name")
    component = Field[str]("name")
    quantity_per = Field[Time]("number", "the quantity for one assembly")
    level = Field[str]("text")


class ProgressRecord(Counted):
    """A row of the progress reports on one step of an order, or on a machine."""

    step = Field[str]("name")
    machine = Field[str]("name")
    until = Field[Time]("begin", "when the work ends")
    sent = Field[date]("day", "when the units went to their supplier", optional=True)


class SettingRecord(Record):
    """A row of the settings gives one of these."""

    name = Field[str]("name", term=_NO_SPELLING)
    start = Field[date]("day")
    time_unit = Field[str]("text")
    shift_length = Field[Time]("time")


STEP_DETAILS = tuple(meanings_of(StepDetails))


def _on_request(*names: str) -> dict[str, Meaning]:
    """Return details of steps as meanings that only the user gives to a column."""
    return {name: replace(meanings_of(StepDetails)[name], on_request=True) for name in names}


def _foreign(*names: str) -> dict[str, Meaning]:
    """Return meanings that serve only to tell a table from one of another layout."""
    return dict.fromkeys(names, Meaning("name"))


_IDENTITY = ("job", "part", "order")
_ITEM_PAIRS = (("parent", "component"), ("parent", "part"), ("component", "part"))
_REPORTED = (*PROGRESS, "status", "finished", "until", "sent", "scrapped")
_UNUSUAL_FOR_MACHINES = [name for name in STEP_DETAILS if name not in ("setup", "efficiency", *HELPERS)]

ROUTINGS = Layout("routings", meanings_of(RoutingRecord), needs=[["machine"], ["unit_time"], _IDENTITY])
ORDERS = Layout(
    "orders",
    meanings_of(OrderRecord) | _on_request(*STEP_DETAILS) | _foreign("parent"),
    needs=[["demand", "remaining"], _IDENTITY],
    bars=["parent"],
    title="orders_sheet",
    titled_needs=[_IDENTITY],
    untitled_bars=["machine"],
)
PARTS = Layout(
    "parts",
    meanings_of(Stated) | meanings_of(JobDetails) | _on_request(*STEP_DETAILS) | _foreign("machine"),
    needs=[_IDENTITY, [*meanings_of(JobDetails), *STEP_DETAILS]],
    bars=["machine"],
)
MACHINES = Layout(
    "machines",
    meanings_of(MachineRecord) | _on_request(*_UNUSUAL_FOR_MACHINES) | _foreign("job"),
    needs=[["machine"], ["busy", "idle", "efficiency", "active", "down"]],
    bars=["job"],
    title="machines_sheet",
    titled_needs=[["machine"]],
)
RESOURCES = Layout(
    "resources",
    meanings_of(ResourceRecord) | _foreign("machine", "job", "part"),
    needs=[["resource"], ["count"]],
    bars=["machine", "job", "part"],
    title="resources_sheet",
    titled_needs=[["resource", "label", "role"]],
)
CHANGEOVERS = Layout(
    "changeovers",
    meanings_of(ChangeoverRecord),
    needs=[["from"], ["to"], ["setup"]],
    title="changeovers_sheet",
    most_rows=limits.ROWS,
)
MATERIALS = Layout(
    "materials",
    meanings_of(MaterialRecord) | _foreign("order") | {"due": Meaning("end")},
    needs=[*_ITEM_PAIRS, ["quantity_per"]],
    bars=["order", "due"],
    title="materials_sheet",
    titled_needs=[(*_ITEM_PAIRS[0], "level"), (*_ITEM_PAIRS[1], "level"), _ITEM_PAIRS[2]],
)
REPORTS = Layout(
    "progress",
    meanings_of(ProgressRecord) | {"unit_time": Meaning("work")},
    needs=[["order", "job"], ["step"], _REPORTED],
    bars=["unit_time"],
    title="progress_sheet",
    titled_needs=[["order", "job"], ["step"], [*_REPORTED, "machine"]],
)
CALENDARS = Layout(  # its cells depend on each other, so its rows become `Hours` and no records
    "calendars",
    {
        "machine": Meaning("names", about="the machine"),
        "who": Meaning("names", about="the person"),
        "role": Meaning("name"),
        "present": Meaning("quantity", optional=True, about="how many of those people the row is about"),
        **dict.fromkeys(("days", "date", "from", "to", "last_day"), Meaning("when")),
        "kind": Meaning("text", about="open or closed"),
        "available": Meaning("flag", optional=True, about="a mark on the rows that are open"),
        "period": Meaning("time"),
        **dict.fromkeys(("break", "break_from", "break_to"), Meaning("text", optional=True)),
        **meanings_of(Dated),
        "job": Meaning("name", term="not_a_machine"),
    },
    needs=[["days", "kind", "available"], ["from"], ["to"]],
    bars=["job"],
    title="calendars_sheet",
    titled_needs=[["days", "date", "from"]],
)
SETTINGS = Layout("settings", meanings_of(SettingRecord), needs=[], title="settings_sheet")

LAYOUTS = (ROUTINGS, REPORTS, CALENDARS, CHANGEOVERS, MATERIALS, ORDERS, RESOURCES, MACHINES, PARTS)
"""A sheet is tried for each layout in this order."""
COLUMNS = (*dict.fromkeys(name for layout in LAYOUTS for name in layout.meanings if name != "caption"), RATE)
"""The meanings that `instance.columns` can give."""
SEPARATE_TABLES = tuple(layout for layout in LAYOUTS if layout is not ROUTINGS)
"""Each of these may come from a source of its own, under its name as a key."""
TABLE_NAMES = tuple(layout.name for layout in LAYOUTS)
