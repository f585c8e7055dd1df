"""The lot-streaming job shop. The names in `__all__` are the public API; all else may change."""

from typing import TYPE_CHECKING

from lsjsp.files.instances import read_instance, write_instance
from lsjsp.files.schedules import read_schedule, write_schedule
from lsjsp.instances.added_rules import with_added_rules
from lsjsp.instances.balanced import balanced_instance
from lsjsp.instances.builtin import builtin_instance, taillard_instance
from lsjsp.instances.generator import random_instance
from lsjsp.model.checker import Violation, check
from lsjsp.model.errors import InputError, InvalidResultError
from lsjsp.model.objectives.objective import Objective
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.replan import Replan, replan
from lsjsp.model.result import Progress, Result
from lsjsp.model.schedules.plan import Plan
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.shop.calendar import Calendar, Power
from lsjsp.model.shop.instance import Changeovers, Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Alternatives, Operation, Reconfigurations
from lsjsp.model.shop.under_way import MachineState, UnderWay
from lsjsp.notebook import gantt, load_runs, load_traces, load_trials
from lsjsp.solvers.api import make_solver, solve
from lsjsp.solvers.builder import build_schedule
from lsjsp.solvers.core.running.monitor import Monitor
from lsjsp.solvers.protocol import Budget, Solver
from lsjsp.solvers.random_keys import RandomKeys
from lsjsp.version import VERSION

if TYPE_CHECKING:
    from lsjsp.solvers.editing.solution import Solution

__version__ = VERSION

__all__ = [
    "Alternatives",
    "Budget",
    "Calendar",
    "Changeovers",
    "InputError",
    "Instance",
    "InvalidResultError",
    "Job",
    "MachineState",
    "Monitor",
    "Objective",
    "Operation",
    "Plan",
    "Power",
    "Problem",
    "Progress",
    "RandomKeys",
    "Reconfigurations",
    "Replan",
    "Result",
    "Schedule",
    "Solution",
    "Solver",
    "Task",
    "UnderWay",
    "Violation",
    "balanced_instance",
    "build_schedule",
    "builtin_instance",
    "check",
    "gantt",
    "load_runs",
    "load_traces",
    "load_trials",
    "make_solver",
    "random_instance",
    "read_instance",
    "read_schedule",
    "replan",
    "solve",
    "taillard_instance",
    "with_added_rules",
    "write_instance",
    "write_schedule",
]


def __getattr__(name: str) -> object:
    """Import `Solution` on use, since it loads Numba."""
    if name != "Solution":
        raise AttributeError(f"module 'lsjsp' has no attribute {name!r}")
    from lsjsp.solvers.editing.solution import Solution

    return Solution
