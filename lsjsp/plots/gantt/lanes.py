"""Where things stand on the vertical axis of the Gantt chart, which counts rows from the top.

The machines come first, then the suppliers, and then people and tools. Lots that are at a supplier together, and the
units of a resource without hours, lie in strips of one lane.
"""

from collections.abc import Mapping
from typing import NamedTuple

from lsjsp.model.explaining.orders import machines_of
from lsjsp.model.schedules.duties import Duty, lane_name, unit_name
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.calendar import Calendar
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.resources import hours_of
from lsjsp.model.values import Time

_TOP = -0.5  # so that the first machine's lane has its middle at 0
_GAP = 0.3  # above the suppliers, and above people and tools
_SUPPLIER_STRIP = 0.76  # high enough for an order's name
_TALLEST_LANE = 19  # so that it fits on a sheet of paper


class Strip(NamedTuple):
    """Bars are drawn around the `middle` of a strip."""

    middle: float
    height: float


class Lane(NamedTuple):
    """A lane is divided into strips of one height. The name of one that is no machine of the shop is in italics."""

    name: str
    top: float
    height: float
    strip_count: int
    is_machine: bool

    @property
    def bottom(self) -> float:
        """Return where it ends."""
        return self.top + self.height

    @property
    def whole(self) -> Strip:
        """Return all of it as one strip."""
        return Strip(self.top + self.height / 2, self.height)

    def strip(self, number: int) -> Strip:
        """Return one of its strips, counted from 0."""
        height = self.height / self.strip_count
        return Strip(round(self.top + (number + 0.5) * height, 4), round(height, 4))


class Lanes:
    """The lanes of one chart. `people` has the lane and the hours of each unit of a resource that has hours."""

    def __init__(self, instance: Instance | None, tasks: Schedule, duties: Mapping[str, list[Duty]]) -> None:
        self.all: list[Lane] = []
        self.bottom = _TOP
        outside = instance.outside if instance else ()
        machines = machines_of(instance, tasks)
        self.in_house = {machine: self._add(machine, is_machine=True) for machine in machines if machine not in outside}
        self.machines = dict(self.in_house)

        self._strip_numbers: dict[Task, int] = {}
        queues = tasks.by_machine()
        suppliers = [machine for machine in machines if machine in outside]
        self.bottom += _GAP if suppliers else 0
        for machine in suppliers:
            numbers = _side_by_side(queues[machine])
            count = max(numbers.values()) + 1
            height = min(_TALLEST_LANE, max(1, count * _SUPPLIER_STRIP))
            self.machines[machine] = self._add(f"{machine} (outside)", height, count)
            self._strip_numbers |= numbers

        self.people: list[tuple[Lane, Calendar | None]] = []
        self._unit_strips: dict[tuple[str, int], Strip] = {}
        self.bottom += _GAP if duties else 0
        for resource, resource_duties in duties.items():
            assert instance
            self._add_resource(instance, resource, resource_duties)

    def of_task(self, task: Task) -> Strip:
        """Return the strip of a task."""
        return self.machines[task.machine].strip(self._strip_numbers.get(task, 0))

    def of_unit(self, resource: str, unit: int) -> Strip:
        """Return the strip of a resource's unit, counted from 1."""
        return self._unit_strips[resource, unit]

    def _add(self, name: str, height: float = 1, strip_count: int = 1, *, is_machine: bool = False) -> Lane:
        lane = Lane(name, self.bottom, height, strip_count, is_machine)
        self.all.append(lane)
        self.bottom = lane.bottom
        return lane

    def _add_resource(self, instance: Instance, resource: str, duties: list[Duty]) -> None:
        calendars = hours_of(instance.resources[resource])
        for unit, calendar in enumerate(calendars, 1):
            lane = self._add(unit_name(instance, resource, unit))
            self.people.append((lane, calendar))
            self._unit_strips[resource, unit] = lane.whole
        if not calendars:
            units_used = max(duty.unit for duty in duties)
            lane = self._add(lane_name(instance, resource), strip_count=units_used)
            self._unit_strips |= {(resource, number + 1): lane.strip(number) for number in range(units_used)}


def _side_by_side(tasks: list[Task]) -> dict[Task, int]:
    """Return the first free strip for each of these tasks, which come earliest first."""
    strip_ends: list[Time] = []
    numbers = {}
    for task in tasks:
        number = next((strip for strip, end in enumerate(strip_ends) if end <= task.setup_start), len(strip_ends))
        strip_ends[number : number + 1] = [task.end]
        numbers[task] = number
    return numbers
