"""The most valuable pattern of one window of one machine, by dynamic programming over the window's time.

A pattern is a sequence of lots, each after its setup, that fits into the window. A visit is a step of a job that runs
on the machine. A state is what the machine's next setup depends on: the visit that ran last, or nothing at all.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel

_UNREACHABLE = -(2**61)


class LotLimits(NamedTuple):
    """These are the lots that a pattern may hold. Every array is indexed by visit first."""

    unit_time: Array  # above 0
    smallest: Array
    largest: Array
    state_after: Array
    setup: Array  # [visit, state before]
    earliest_setup: Array
    earliest_start: Array  # [visit, size], of processing; it never falls as the size grows
    latest_end: Array  # [visit, size]; it never rises as the size grows


class Contents(NamedTuple):
    """These are the amounts that patterns hold, or the price of one of each."""

    units: Array  # by visit
    lots: Array  # by visit
    entries: Array  # by visit: the lots that change the state
    states: Array  # by state: 1 if a pattern ends in it, less 1 if it begins in it
    setup_time: Array  # a single number


class PatternTables(NamedTuple):
    """These hold, for each moment of the window, the best values so far and the choices that lead to them."""

    free_value: Array  # [state, moment]: the machine is free, and in that state
    last_visit: Array  # [state, moment]: of the lot that has just ended
    last_size: Array  # [state, moment]: 0 if the machine has just been idle
    ready_value: Array  # [visit, moment]: a setup for that visit has just ended
    state_before: Array  # [visit, moment]: before that setup


def new_pattern_tables(limits: LotLimits, length: int) -> PatternTables:
    """Return tables for windows of up to this length."""
    visit_count, state_count = limits.setup.shape
    return PatternTables(
        free_value=np.zeros((state_count, length + 1), np.int64),
        last_visit=np.zeros((state_count, length + 1), np.int64),
        last_size=np.zeros((state_count, length + 1), np.int64),
        ready_value=np.zeros((visit_count, length + 1), np.int64),
        state_before=np.zeros((visit_count, length + 1), np.int64),
    )


@kernel
def best_pattern(
    limits: LotLimits, prices: Contents, begin: int, end: int, tables: PatternTables, found: Contents
) -> int:
    """Return the value of the window's best pattern, and add its contents to `found`. A visit may recur in it."""
    free_value = tables.free_value
    ready_value = tables.ready_value
    visit_count, state_count = limits.setup.shape
    length = end - begin
    for moment in range(length + 1):
        # The machine stays idle, or begins the window in any state.
        for state in range(state_count):
            free_value[state, moment] = free_value[state, moment - 1] if moment else -prices.states[state]
            tables.last_size[state, moment] = 0

        # A lot ends.
        for visit in range(visit_count):
            unit_time = limits.unit_time[visit]
            unit_price = prices.units[visit]
            state = limits.state_after[visit]
            best_value = free_value[state, moment]
            best_size = 0
            for size in range(limits.smallest[visit], min(limits.largest[visit], moment // unit_time) + 1):
                start = moment - size * unit_time
                is_too_early = begin + start < limits.earliest_start[visit, size]
                if is_too_early or begin + moment > limits.latest_end[visit, size]:
                    break
                value = ready_value[visit, start] + size * unit_price
                if value > best_value:
                    best_value = value
                    best_size = size
            if best_size:
                free_value[state, moment] = best_value
                tables.last_visit[state, moment] = visit
                tables.last_size[state, moment] = best_size

        # A setup ends.
        for visit in range(visit_count):
            ready_value[visit, moment] = _UNREACHABLE
            earliest_setup = max(0, limits.earliest_setup[visit] - begin)
            for state in range(state_count):
                setup = limits.setup[visit, state]
                if moment - setup >= earliest_setup:
                    value = free_value[state, moment - setup] + prices.lots[visit] + prices.setup_time[0] * setup
                    if state != limits.state_after[visit]:
                        value += prices.entries[visit]
                    if value > ready_value[visit, moment]:
                        ready_value[visit, moment] = value
                        tables.state_before[visit, moment] = state

    last_state = 0
    pattern_value = free_value[0, length] + prices.states[0]
    for state in range(1, state_count):
        value = free_value[state, length] + prices.states[state]
        if value > pattern_value:
            last_state = state
            pattern_value = value
    _trace_back(limits, tables, length, last_state, found)
    return pattern_value


@inline
def _trace_back(limits: LotLimits, tables: PatternTables, length: int, last_state: int, found: Contents) -> None:
    """Follow the choices back from the window's end, and add what they hold to `found`."""
    moment = length
    state = last_state
    while moment > 0:
        size = tables.last_size[state, moment]
        if size == 0:
            moment -= 1
            continue
        visit = tables.last_visit[state, moment]
        moment -= size * limits.unit_time[visit]
        state = tables.state_before[visit, moment]
        moment -= limits.setup[visit, state]
        found.units[visit] += size
        found.lots[visit] += 1
        found.setup_time[0] += limits.setup[visit, state]
        if state != limits.state_after[visit]:
            found.entries[visit] += 1
    found.states[last_state] += 1
    found.states[state] -= 1
