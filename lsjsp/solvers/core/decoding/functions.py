"""Calling the user's measure and constraint from a kernel, on the plan of a timetable.

`model/schedules/plan.py` makes the same arrays from a schedule, for the checker.
"""

import math

from lsjsp.model.objectives.functions import MEASURE_DECIMALS, TOLERANCE
from lsjsp.solvers.core.compiled.jit import Array, inline, signed, subroutine
from lsjsp.solvers.core.decoding.timetable import Timetable
from lsjsp.solvers.core.shop.arrays import Shop, pauses_on, processing_of
from lsjsp.solvers.core.shop.calendars import moment_when, working_time_before
from lsjsp.solvers.core.shop.callbacks import (
    COMPLETION,
    END,
    JOB,
    LOT,
    MACHINE,
    QUANTITY,
    SETUP_START,
    START,
    STEP,
    call_back,
)

STEPS_IN_ONE = 10**MEASURE_DECIMALS  # a function's answer is counted in whole steps
LARGEST_TERM = 2**60
LARGEST_VIOLATION = 2**52


@subroutine
def call_functions(shop: Shop, sizes: Array, table: Timetable) -> tuple[int, int]:
    """Return the measure's term of the objective, and the steps by which the constraint is broken.

    The table must hold the times of all lots that have a size, and the completions.
    """
    functions = shop.functions
    for number in range(len(shop.jobs)):
        job = shop.jobs[number]
        if job.carrier == number:
            owner = shop.operations[shop.lots[job.first_lot].first_operation].owner
            table.plan_times[COMPLETION, owner] = _in_units(shop, table.completion[number])
    task_count = _write_tasks(shop, sizes, table) if functions.reads_tasks else 0

    term = 0
    if shop.prices.function:
        steps = answer_of(shop, functions.measure, table, task_count) * STEPS_IN_ONE
        if abs(steps) * shop.prices.function < LARGEST_TERM:  # which is false after a failure too
            term = round(steps) * shop.prices.function
        else:
            term = -LARGEST_TERM if steps < 0 else LARGEST_TERM

    violation = 0
    if functions.constraint:
        answer = answer_of(shop, functions.constraint, table, task_count)
        if answer > TOLERANCE or math.isnan(answer):
            steps = answer * STEPS_IN_ONE
            violation = math.ceil(steps) if steps < LARGEST_VIOLATION else LARGEST_VIOLATION
    return term, violation


@inline
def answer_of(shop: Shop, address: int, table: Timetable, task_count: int) -> float:
    """Return what a function gives for the plan that is in the table, or NaN if it fails."""
    times, numbers = table.plan_times, table.plan_numbers
    job_count = shop.functions.by_job.shape[1]
    return call_back(address, times.ctypes.data, numbers.ctypes.data, times.shape[1], job_count, task_count)


@inline
def _write_tasks(shop: Shop, sizes: Array, table: Timetable) -> int:
    """Write a column of the plan for each task, and return how many there are."""
    numbers, times = table.plan_numbers, table.plan_times
    task_count = 0
    lot = 0
    while lot < len(shop.lots):
        pool = shop.jobs[shop.lots[lot].job].pool  # its lots are consecutive, and are counted together
        used_count = 0
        while lot < len(shop.lots) and shop.jobs[shop.lots[lot].job].pool == pool:
            if sizes[lot] > 0:
                _sort_in(shop, sizes, table, used_count, lot)
                used_count += 1
            lot += 1
        for rank in range(used_count):
            used = shop.lots[table.lots_by_begin[rank, 0]]
            for step in range(used.steps):
                operation = signed(used.first_operation) + step
                op = shop.operations[operation]
                setup_start, start = _moments_of(shop, operation, sizes[op.lot], table)
                numbers[JOB, task_count] = op.owner
                numbers[LOT, task_count] = rank
                numbers[STEP, task_count] = signed(shop.jobs[op.job].first_step) + step
                numbers[MACHINE, task_count] = shop.functions.machine_places[op.machine]
                numbers[QUANTITY, task_count] = sizes[op.lot]
                times[SETUP_START, task_count] = _in_units(shop, setup_start)
                times[START, task_count] = _in_units(shop, start)
                times[END, task_count] = _in_units(shop, table.end[operation])
                task_count += 1
    return task_count


@inline
def _sort_in(shop: Shop, sizes: Array, table: Timetable, count: int, lot: int) -> None:
    """Add a lot to the `count` that are sorted by when they begin, and then by machine, size and end."""
    rows = table.lots_by_begin
    first = signed(shop.lots[lot].first_operation)
    begin = _moments_of(shop, first, sizes[lot], table)[0]
    key = (begin, _tie_break(shop, sizes, table, lot))
    row = count
    while row > 0 and (rows[row - 1, 1], _tie_break(shop, sizes, table, rows[row - 1, 0])) > key:
        rows[row, 0] = rows[row - 1, 0]
        rows[row, 1] = rows[row - 1, 1]
        row -= 1
    rows[row, 0] = lot
    rows[row, 1] = begin


@inline
def _tie_break(shop: Shop, sizes: Array, table: Timetable, lot: int) -> tuple[int, int, int]:
    first = signed(shop.lots[lot].first_operation)
    last = first + signed(shop.lots[lot].steps) - 1
    return shop.functions.machine_places[shop.operations[first].machine], sizes[lot], table.end[last]


@inline
def _moments_of(shop: Shop, operation: int, size: int, table: Timetable) -> tuple[int, int]:
    """Return when an operation's setup and its processing begin, as `solution.task_times` does."""
    end = table.end[operation]
    setup = table.setup[operation]
    work = processing_of(shop, operation, size)
    machine = shop.operations[operation].machine
    has_no_break = not shop.has_detached_setups and end - table.start[operation] == setup + work
    if has_no_break or not pauses_on(shop, machine):
        return end - work - setup, end - work
    worked_by_start = working_time_before(shop.calendars, machine, end) - work
    start = min(end, moment_when(shop.calendars, machine, worked_by_start))
    return min(start, moment_when(shop.calendars, machine, worked_by_start - setup)), start


@inline
def _in_units(shop: Shop, ticks: int) -> float:
    """Return a time in the instance's unit. Dividing last gives the very float of the exact time."""
    return ticks * shop.functions.tick_numerator / shop.functions.tick_denominator
