"""The tables of a shop, and what their columns may mean. The spellings are in ../words."""

from lsjsp.files.headers import Meaning
from lsjsp.files.tables import Layout, Table
from lsjsp.model import limits

NAMING = ("order", "job", "part")
PROGRESS = ("remaining", "done")
WAITS = ("queue", "wait")
HELPERS = ("setter", "operator", "tool")
OF_A_STEP = ("machine", "unit_time", "setup", "step", "transfer", "alternatives", "outside", "lead_time", *WAITS)


def _all(kind: str, *names: str, optional: bool = False) -> dict[str, Meaning]:
    return dict.fromkeys(names, Meaning(kind, optional=optional))


_NAMES = _all("name", "job", "order", "part")
_MACHINE = _all("name", "machine")
_DETAILS = (
    _all("number", "max_lots", "min_lot_size", "max_lot_size", "lot_multiple", "pallet")
    | _all("moment", "release", "due", "firm_date")
    | _all("flag", "is_firm", optional=True)
    | _all("number", "weight")
    | _all("name", "family")
    | _all("text", "after")
    | _all("rank", "priority", optional=True)
    | _all("share", "scrap", "yield", optional=True)
)
_STATES = _all("state", "status", optional=True) | _all("flag", "cancelled", "held", "active", optional=True)
_QUANTITIES = _all("number", "demand") | _all("number", "remaining", optional=True)
_QUANTITIES |= _all("progress", "done", optional=True)
_STATES |= {"finished": Meaning("flag", "no other spelling", optional=True)}  # or ticks under done
_LINE = _all("number", "line", optional=True)  # of an order
_IDENTITY = ("job", "part", "order")

ROUTINGS = Layout(
    "routings",
    _NAMES
    | _MACHINE
    | _QUANTITIES
    | {"step": Meaning("number"), "unit_time": Meaning("time", bare=True)}
    | _all("time", "setup", "transfer", "shift_length")
    | _all("name", "alternatives")
    | _all("number", "base_quantity", optional=True)
    | _DETAILS
    | _STATES
    | _all("time", *WAITS, "outside", "lead_time", "max_wait", "max_queue", optional=True)
    | _all("flag", "outsourced", "no_wait", optional=True)
    | _all("name", "supplier", optional=True)
    | _all("moment", "sent", optional=True)
    | _all("share", "efficiency", optional=True)
    | _all("text", "version", *HELPERS, "configuration", optional=True)
    | _all("number", "units_per_cycle", optional=True),
    [["machine"], ["unit_time"], _IDENTITY],
)
CHANGEOVERS = Layout(
    "changeovers",
    _MACHINE
    | {"from": Meaning("name", "previous"), "to": Meaning("name", "next")}
    | {"setup": Meaning("time", "changeover", bare=True)},
    [["from"], ["to"], ["setup"]],
    title="changeovers_sheet",
    most_rows=limits.ROWS,
)
CALENDARS = Layout(
    "calendars",
    _MACHINE
    | _all("moment", "days", "date", "from", "to", "last_day")
    | _all("text", "kind")
    | _all("flag", "available", optional=True)
    | _all("time", "period")
    | _all("text", "break", "break_from", "break_to", optional=True)
    | _all("name", "who", "role")
    | _all("number", "present", optional=True)
    | {"job": Meaning("name", "not_a_machine")},
    [["days", "kind", "available"], ["from"], ["to"]],
    ["job"],
    "calendars_sheet",
    [["days", "date", "from"]],
)
ORDERS = Layout(
    "orders",
    _NAMES | _QUANTITIES | _DETAILS | _STATES | _LINE | _MACHINE | _all("name", "parent"),
    [["demand", "remaining"], _IDENTITY],
    ["machine", "parent"],
    "orders_sheet",
    [_IDENTITY],
)
_ITEMS = (("parent", "component"), ("parent", "part"), ("component", "part"))  # two of the three
MATERIALS = Layout(
    "materials",
    _all("name", "part", "parent", "component", "order")
    | _all("number", "quantity_per")
    | _all("text", "level")
    | _all("moment", "due"),
    [*_ITEMS, ["quantity_per"]],
    ["order", "due"],
    "materials_sheet",
    [(*_ITEMS[0], "level"), (*_ITEMS[1], "level"), _ITEMS[2]],
)
PARTS = Layout("parts", _NAMES | _DETAILS | _STATES | _MACHINE, [_IDENTITY, list(_DETAILS)], ["machine"])
MACHINES = Layout(
    "machines",
    _all("number", "count", optional=True)
    | _MACHINE
    | _all("number", "busy", "idle")
    | _all("share", "efficiency", optional=True)
    | _all("text", *HELPERS, "configuration", optional=True)
    | _all("flag", "outsourced", optional=True)
    | _all("name", "job"),
    [["machine"], ["busy", "idle", "efficiency"]],
    ["job"],
    "machines_sheet",
    [["machine"]],
)
RESOURCES = Layout(
    "resources",
    {"resource": Meaning("name", "person_or_tool")}
    | _all("name", "label", "role", "machine", "job", "part")
    | _all("number", "count"),
    [["resource"], ["count"]],
    ["machine", "job", "part"],
    "resources_sheet",
    [["resource", "label", "role"]],
)
SETTINGS = Layout(
    "settings",
    {"name": Meaning("text", "no other spelling")}
    | _all("moment", "start")
    | _all("text", "time_unit")
    | _all("time", "shift_length"),
    [["start", "time_unit", "shift_length", "name"]],
    title="settings_sheet",
)
REPORTS = Layout(
    "progress",
    _NAMES
    | _MACHINE
    | _QUANTITIES
    | _STATES
    | {"step": Meaning("name"), "unit_time": Meaning("time")}
    | _all("moment", "until", "sent"),
    [["order", "job"], ["step"], [*PROGRESS, "status", "until", "sent"]],
    ["unit_time"],
    "progress_sheet",
    [["order", "job"], ["step"], [*PROGRESS, "status", "until", "sent", "machine"]],
)
LAYOUTS = (ROUTINGS, REPORTS, CALENDARS, CHANGEOVERS, MATERIALS, ORDERS, RESOURCES, MACHINES, PARTS)
COLUMNS = (*dict.fromkeys(name for layout in LAYOUTS for name in layout.meanings), "rate")


def is_version_1(table: Table) -> bool:
    """Whether it has the five headers of the first format, in which all other columns and sheets were free text."""
    names = ("job", "demand", "max_lots", "machine", "unit_time")
    return all(name in table.columns and table.columns[name].rank == 0 for name in names)
