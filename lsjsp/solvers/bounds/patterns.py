"""The most valuable lots that one window of one machine can hold, by dynamic programming over its time."""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, kernel

_NONE = -(2**61)


class Lots(NamedTuple):
    """What may run, by visit. A state is what the next setup depends on."""

    unit: Array  # above 0
    smallest: Array
    largest: Array
    state: Array  # that a lot leaves behind
    setup: Array  # [visit, state before]
    earliest_setup: Array
    earliest: Array  # [visit, size]: the start of processing; it never falls as the size grows
    latest: Array  # [visit, size]: the end; it never rises


class Tally(NamedTuple):
    """What a pattern holds, or the price of one of each."""

    units: Array  # by visit, as are the next two
    lots: Array
    entries: Array  # lots that change the state
    states: Array  # 1 for the state at the end, less 1 for that at the beginning
    setups: Array  # their time, in one entry


class Tables(NamedTuple):
    """By moment: the best value with the machine free in a state, or set up for a visit; and the choices made."""

    free: Array
    visit: Array
    size: Array
    ready: Array
    before: Array


def new_tables(lots: Lots, length: int) -> Tables:
    visits, states = lots.setup.shape
    return Tables(*np.zeros((3, states, length + 1), np.int64), *np.zeros((2, visits, length + 1), np.int64))


@kernel
def best_pattern(lots: Lots, prices: Tally, begin: int, end: int, tables: Tables, found: Tally) -> int:
    """Returns its value, and adds it to `found`. A visit may come any number of times."""
    free, ready, (visits, states) = tables.free, tables.ready, lots.setup.shape
    for t in range(end - begin + 1):
        for state in range(states):
            free[state, t], tables.size[state, t] = free[state, t - 1] if t else -prices.states[state], 0
        for v in range(visits):
            unit, own, price = lots.unit[v], lots.state[v], prices.units[v]
            best, chosen = free[own, t], 0
            for size in range(lots.smallest[v], min(lots.largest[v], t // unit) + 1):
                if begin + t - size * unit < lots.earliest[v, size] or begin + t > lots.latest[v, size]:
                    break
                value = ready[v, t - size * unit] + size * price
                if value > best:
                    best, chosen = value, size
            if chosen:
                free[own, t], tables.visit[own, t], tables.size[own, t] = best, v, chosen
        for v in range(visits):
            ready[v, t] = _NONE
            for state in range(states):
                setup = lots.setup[v, state]
                if t - setup >= max(0, lots.earliest_setup[v] - begin):
                    value = free[state, t - setup] + prices.lots[v] + prices.setups[0] * setup
                    value += prices.entries[v] * (state != lots.state[v])
                    if value > ready[v, t]:
                        ready[v, t], tables.before[v, t] = value, state
    t, last = end - begin, 0
    for state in range(states):
        last = state if free[state, t] + prices.states[state] > free[last, t] + prices.states[last] else last
    total, state = free[last, t] + prices.states[last], last
    while t > 0:
        v, size = tables.visit[state, t], tables.size[state, t]
        t -= size * lots.unit[v] if size else 1
        if size:
            state = tables.before[v, t]
            t -= lots.setup[v, state]
            found.units[v] += size
            found.lots[v] += 1
            found.entries[v] += state != lots.state[v]
            found.setups[0] += lots.setup[v, state]
    found.states[last] += 1
    found.states[state] -= 1
    return total
