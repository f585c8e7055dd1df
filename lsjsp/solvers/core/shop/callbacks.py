"""A user's measure or constraint as a C function, which kernels call by its address.

So no kernel is compiled again for it. Numba compiles the function if it can, and otherwise the C function calls back
into Python. Compiled code that fails does that too, since only Python can say where and why. A kernel cannot raise,
so the error is kept until `raise_any_failure` is called.

The plan comes in two matrices, with a row for each of its arrays.
"""

import ctypes
import inspect
import math
import re
import warnings
from collections import namedtuple
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from lsjsp.model.errors import InputError
from lsjsp.model.objectives.functions import LARGEST_MEASURE, Function, bound_settings
from lsjsp.model.schedules.plan import Plan
from lsjsp.model.ticks.goal import Functions
from lsjsp.solvers.core.compiled.jit import IS_COMPILED

COMPLETION, RELEASE, DUE, WEIGHT, SETUP_START, START, END = range(TIME_ROWS := 7)
JOB, LOT, STEP, MACHINE, QUANTITY = range(NUMBER_ROWS := 5)

# The arguments are the addresses of the two matrices, their width, and the numbers of jobs and of tasks.
_C_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.c_void_p, *[ctypes.c_int64] * 3)
_JobsOfPlan = namedtuple("_JobsOfPlan", ["completion", "release", "due", "weight"])
_failures: dict[int, BaseException] = {}  # by address


class Callback(NamedTuple):
    """The `address` stays valid for as long as the `c_functions` are kept."""

    address: int
    reads_tasks: bool  # otherwise it is compiled, and reads only the arrays by job
    why_slow: str  # a sentence, if it is not compiled
    c_functions: tuple[object, ...]


NO_CALLBACK = Callback(0, False, "", ())


def callback_for(function: Function | None, is_measure: bool) -> Callback:
    """Return the C function of a measure or a constraint, which is compiled once in a process."""
    return NO_CALLBACK if function is None else _callback_for(function, is_measure, function.name)


def compile_functions(functions: Functions) -> list[str]:
    """Make the callbacks of a problem, and return a sentence for each one that runs as plain Python."""
    callbacks = callback_for(functions.measure, is_measure=True), callback_for(functions.constraint, is_measure=False)
    return [callback.why_slow for callback in callbacks if callback.why_slow]


def raise_any_failure(*addresses: int) -> None:
    """Raise the error that one of these functions met while a kernel called it."""
    for address in addresses:
        failure = _failures.pop(address, None)
        if failure:
            raise failure


def forget_failures(*addresses: int) -> None:
    """Drop the errors that another thread met after a run had failed."""
    for address in addresses:
        _failures.pop(address, None)


@cache
def _callback_for(function: Function, is_measure: bool, name: str) -> Callback:
    if function.load is None:
        raise InputError(f"a stored run does not hold the code of {name}; give that function itself")
    address = 0

    def through_python(times: int, numbers: int, width: int, job_count: int, task_count: int) -> float:
        if address in _failures:
            return math.nan
        try:
            plan = _copied_plan(times, numbers, width, job_count, task_count)
            return float(function.measure(plan)) if is_measure else function.violation(plan)
        except BaseException as error:
            _failures[address] = error
            return math.nan

    slow = _C_FUNCTION(through_python)
    cause = ""
    # Filling in the tasks takes as long as decoding them, so a function gets them only if it needs them.
    for reads_tasks in (False, True) if IS_COMPILED else ():
        try:
            with warnings.catch_warnings(action="ignore"):
                fast = _compiled(function, reads_tasks, LARGEST_MEASURE if is_measure else math.inf, slow)
        except Exception as error:  # Numba has no one kind of error for what it cannot compile
            cause = _cause_in(error)
        else:
            address = fast.address
            return Callback(address, reads_tasks, "", (fast, slow))
    address = ctypes.cast(slow, ctypes.c_void_p).value or 0
    why_slow = cause and f"{name} ran as plain Python, which is far slower, since Numba cannot compile it: {cause}"
    return Callback(address, True, why_slow, (slow,))


def _copied_plan(times_at: int, numbers_at: int, width: int, job_count: int, task_count: int) -> Plan:
    """Return a plan of read-only copies, which the function may keep."""
    times = np.frombuffer(ctypes.string_at(times_at, 8 * TIME_ROWS * width), np.float64).reshape(-1, width)
    numbers = np.frombuffer(ctypes.string_at(numbers_at, 8 * NUMBER_ROWS * width), np.int64).reshape(-1, width)
    return Plan(*times[:SETUP_START, :job_count], *numbers[:, :task_count], *times[SETUP_START:, :task_count])


def _compiled(function: Function, reads_tasks: bool, largest: float, slow: Any) -> Any:
    """Return the compiled C function. It hands a plan on to `slow` if it fails, or gives no number up to `largest`."""
    assert function.load
    code = function.load()
    code = getattr(code, "py_func", code)  # the user may have compiled it already
    if not isinstance(code, FunctionType) or code.__code__.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS):
        raise TypeError("it is no plain function with named arguments")
    given = bound_settings(function.name, code, function.settings, ("plan",)).values()
    settings = tuple(np.array(value) if isinstance(value, list) else value for value in given)
    users_function = numba.njit(boundscheck=True)(code)

    def on_tasks(times: Any, numbers: Any, jobs: int, tasks: int) -> Any:
        plan = Plan(
            completion=times[COMPLETION, :jobs],
            release=times[RELEASE, :jobs],
            due=times[DUE, :jobs],
            weight=times[WEIGHT, :jobs],
            job=numbers[JOB, :tasks],
            lot=numbers[LOT, :tasks],
            step=numbers[STEP, :tasks],
            machine=numbers[MACHINE, :tasks],
            quantity=numbers[QUANTITY, :tasks],
            setup_start=times[SETUP_START, :tasks],
            start=times[START, :tasks],
            end=times[END, :tasks],
        )
        return users_function(plan, *settings)

    def on_jobs(times: Any, numbers: Any, jobs: int, tasks: int) -> Any:
        plan = _JobsOfPlan(times[COMPLETION, :jobs], times[RELEASE, :jobs], times[DUE, :jobs], times[WEIGHT, :jobs])
        return users_function(plan, *settings)

    integer, real = numba.int64, numba.float64
    matrices = [numba.types.Array(kind, 2, "C", readonly=True) for kind in (real, integer)]
    on_plan = numba.njit((*matrices, integer, integer))(on_tasks if reads_tasks else on_jobs)
    if not isinstance(on_plan.nopython_signatures[0].return_type, numba.types.Integer | numba.types.Float):
        raise TypeError("it does not always return a number")

    def entry(times_at: int, numbers_at: int, width: int, job_count: int, task_count: int) -> float:
        times = numba.carray(times_at, (TIME_ROWS, width), np.float64)
        numbers = numba.carray(numbers_at, (NUMBER_ROWS, width), np.int64)
        try:
            answer = float(on_plan(times, numbers, job_count, task_count))
        except Exception:
            answer = math.nan
        return answer if abs(answer) <= largest else slow(times_at, numbers_at, width, job_count, task_count)

    return numba.cfunc(real(numba.types.voidptr, numba.types.voidptr, integer, integer, integer))(entry)


def _cause_in(error: Exception) -> str:
    """Return the first line of Numba's report that says something, with the place that it points to."""
    report = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = (line.strip() for line in report.splitlines())
    cause = next((line for line in lines if line and not line.startswith("Failed in")), type(error).__name__)
    place = re.search(r'File "(.*)", line (\d+)', report)
    return cause[:200].rstrip(":.") + (f" ({place[1]}, line {place[2]})" if place else "")


def _call_instruction(
    typing_context: object, address: Any, times: Any, numbers: Any, width: Any, job_count: Any, task_count: Any
) -> Any:
    """Describe to Numba the call of a C function by its address."""

    def generate(context: object, builder: Any, signature: object, arguments: Any) -> Any:
        integer = ir.IntType(64)
        pointer = ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.DoubleType(), [pointer, pointer, integer, integer, integer])
        matrices = [builder.inttoptr(matrix, pointer) for matrix in arguments[1:3]]
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), [*matrices, *arguments[3:]])

    return numba.float64(*[numba.int64] * 6), generate


def _call_through_ctypes(address: int, *arguments: int) -> float:
    return float(_C_FUNCTION(address)(*map(int, arguments)))


call_back: Callable[..., float] = intrinsic(_call_instruction) if IS_COMPILED else _call_through_ctypes
"""This calls the function at an address, with the addresses of the matrices, their width, and the two counts."""
