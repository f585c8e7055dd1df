"""The settings of a planted shop."""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass
from statistics import fmean

from lsjsp.instances.dice import MOST_SEED
from lsjsp.instances.ranges import Span, as_span
from lsjsp.instances.working_week import SHIFT
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show
from lsjsp.model.values import as_count, as_rate

DEMANDS = Span(30, 70)
UNIT_TIMES = Span(1, 9)
MOST_OPERATIONS = 50_000
_MOST_LOTS = 20
_MOST_SETUP_SHARE = 0.4
_MEAN_PROCESSING = 210  # of a job's whole demand at a step, as the ranges above give it within one shift
_SETUP_SPREAD = 0.6
_LEAST_STEPS = 3  # on each machine


@dataclass(frozen=True)
class Shape:
    """A shop has about `operations` operations, and its planted schedule spends about `setup_share` on setups."""

    seed: int
    operations: int
    machines: int
    lots: Span
    route_length: Span
    setup_share: float

    @classmethod
    def of(
        cls,
        seed: object = None,
        operations: object = None,
        machines: object = None,
        lots: object = None,
        route_length: object = None,
        setup_share: object = None,
    ) -> "Shape":
        """Check the keys of these names under `instance`. One that is None gets its default."""
        seed_number = as_count(0 if seed is None else seed, "instance.seed", least=0, most=MOST_SEED)
        lot_counts = as_span(lots, "instance.lots", Span(4, 4))
        as_count(lot_counts.high, "instance.lots", most=_MOST_LOTS)
        operation_count = as_count(400 if operations is None else operations, "instance.operations", 1, MOST_OPERATIONS)
        steps = operation_count / lot_counts.mean
        if machines is None:
            machines = max(2, round(math.sqrt(steps / 1.5)))  # so that there are about twice as many jobs
        machine_count = as_count(machines, "instance.machines", least=2, most=limits.MACHINES)
        if steps < _LEAST_STEPS * machine_count:
            raise InputError(
                f"{operation_count} operations in {lot_counts} lots are too few to fill {machine_count} machines; "
                f"set instance.operations={math.ceil(_LEAST_STEPS * machine_count * lot_counts.mean)} or more"
            )
        routes = as_span(route_length, "instance.route_length", Span(machine_count, machine_count))
        if routes.high > machine_count:
            raise InputError(f"instance.route_length must be at most the {machine_count} machines, not {routes.high}")
        share = as_rate(0.15 if setup_share is None else setup_share, "instance.setup_share")
        if share > _MOST_SETUP_SHARE:
            raise InputError(f"instance.setup_share must be at most {_MOST_SETUP_SHARE}, not {show(setup_share)}")
        jobs = max(round(steps / routes.mean), 2 * machine_count)  # each machine begins with one, and ends with one
        fix = "ask for fewer operations or machines, or for more operations in each job"
        limits.within(machine_count * jobs**2, limits.CHANGEOVERS, "changeovers (machines × jobs²)", fix)
        return cls(seed_number, operation_count, machine_count, lot_counts, routes, share)

    @property
    def mean_setup(self) -> float:
        """Return the time that all the lots of a job spend on setups at one step."""
        return _MEAN_PROCESSING * self.setup_share / (1 - self.setup_share)

    def setups(self, every_lot: bool) -> Span:
        """Return the range of one setup, which `every_lot` pays or else only a step's first."""
        return Span.around(self.mean_setup / self.lots.mean if every_lot else self.mean_setup, _SETUP_SPREAD)

    def shifts_of_work(self, setups: Sequence[Span]) -> float:
        """Return about how many shifts all machines together need, if their centres have these setups."""
        mean_step = _MEAN_PROCESSING + fmean(self.mean_setup if centre.high else 0 for centre in setups)
        return self.operations / self.lots.mean * mean_step / SHIFT

    def suffix(self, given: Container[str]) -> str:
        """Return the end of a shop's name: its size and seed, and the other settings that are among the `given`."""
        letters = {"machines": "m", "lots": "l", "route_length": "r", "setup_share": "s"}
        others = (f"_{letter}{getattr(self, key)}" for key, letter in letters.items() if key in given)
        return f"_{self.operations}_{self.seed}{''.join(others)}"
