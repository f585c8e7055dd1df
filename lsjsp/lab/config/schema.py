"""These dataclasses give the keys of conf/ their types. A key that is added there has to be added here too."""

from dataclasses import dataclass, field
from typing import Any

from omegaconf import MISSING

GROUPS = ("instance", "variant", "objective", "solver")
_TABLE_KEYS = ("orders", "parts", "machines", "calendars", "changeovers", "materials", "resources", "progress")
FILE_KEYS = ("path", *_TABLE_KEYS, "readings", "words")
"""These keys under `instance` name files, except that `machines` is a count for a generated shop."""


@dataclass
class InstanceConfig:
    """These are the keys of all kinds of instance. The model itself checks those that are typed as Any."""

    kind: str = MISSING
    demand: Any = None
    max_lots: Any = None
    shift_length: Any = None
    min_lot_size: Any = None
    max_lot_size: Any = None
    lot_multiple: Any = None
    start: Any = None
    time_unit: Any = None
    setters: Any = None
    operators: Any = None
    max_wait: Any = None
    wait_share: Any = None
    outside_share: Any = None
    lead_times: Any = None
    people_shifts: Any = None
    deadlines: Any = None
    unit_times: Any = None
    demands: Any = None
    route_length: Any = None
    setup_ratio: Any = None
    changeover_spread: Any = None
    matched_changeovers: bool = False
    options: int = 1
    transfer: int = 0
    dated: bool = False
    assemblies: int = 0
    configurations: int = 1
    cycles: int = 1
    jobs: int = 4
    machines: Any = None  # a count, or a file
    seed: int | None = None
    operations: int | None = None
    lots: Any = None
    setup_share: Any = None
    number: int | None = None
    family: str = "thesis"
    path: str | None = None
    changeovers: str | None = None
    format: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    orders: str | None = None
    parts: str | None = None
    calendars: str | None = None
    materials: str | None = None
    resources: str | None = None
    progress: str | None = None
    columns: dict[str, Any] = field(default_factory=dict)
    ignore: Any = None
    where: Any = None
    time_per: str | None = None
    separator: str | None = None
    dates: str | None = None
    precision: Any = None
    strict: bool = False
    accept: Any = None
    readings: str | None = None
    words: str | None = None
    version: str | None = None
    skip: Any = None
    keep: Any = None
    midnight: str | None = None
    case: str | None = None
    function: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass
class VariantConfig:
    """These are the rules of a problem."""

    name: str = MISSING
    overtaking: bool = False
    lots: str = "consistent"
    intermingling: bool = True
    detached: bool = False
    setups: str = "every_lot"
    idling: bool = True
    fixed_lots: bool = False
    constraint: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)


@dataclass
class BudgetConfig:
    """The first of these limits that is reached stops a run."""

    seconds: float | None = None
    evaluations: Any = None  # so that 1e6 is accepted


@dataclass
class TrackingConfig:
    """These keys say where runs are logged."""

    uri: str | None = None
    experiment: str = "lsjsp"


@dataclass
class Timeouts:
    """An outside solver gets so many seconds to start up, and for a run that has no time budget."""

    startup: float = 60.0
    run: float = 3600.0


@dataclass
class RunConfig:
    """These are all the keys of `lsjsp run`, apart from Hydra's own."""

    instance: InstanceConfig = field(default_factory=InstanceConfig)
    variant: VariantConfig = field(default_factory=VariantConfig)
    objective: dict[str, Any] = field(default_factory=dict)
    solver: dict[str, Any] = field(default_factory=dict)  # each solver checks its own settings
    log: Any = None
    initial: str | None = None
    now: Any = None
    freeze: Any = None
    change_cost: Any = None
    seed: int = 0
    threads: int = 1
    budget: BudgetConfig = field(default_factory=BudgetConfig)
    tracking: TrackingConfig = field(default_factory=TrackingConfig)
    references: str = MISSING
    timeout: Timeouts = field(default_factory=Timeouts)
    resume: bool = False
    rerun: bool = False
    array_size: int = 1000
    pages: bool | None = None
