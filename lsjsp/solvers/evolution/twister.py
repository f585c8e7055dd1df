"""The generator of Python's `random` module, for kernels: Matsumoto and Nishimura's Mersenne Twister.

DEAP draws from that module. Compiled operators draw the same numbers in the same way, and so do what DEAP's do.
"""

import random

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel

_WORDS, _MIDDLE = 624, 397  # a state is its words, and then the place of the next one


def new_twister(seed: int) -> Array:
    return np.array(random.Random(seed).getstate()[1], np.int64)


@kernel
def _twist(twister: Array) -> None:
    for i in range(_WORDS):
        following = i + 1 if i + 1 < _WORDS else 0
        middle = i + _MIDDLE if i + _MIDDLE < _WORDS else i + _MIDDLE - _WORDS
        joined = (twister[i] & 0x80000000) | (twister[following] & 0x7FFFFFFF)
        twister[i] = twister[middle] ^ (joined >> 1) ^ (0x9908B0DF * (joined & 1))
    twister[_WORDS] = 0


@inline
def _word(twister: Array) -> int:
    if twister[_WORDS] == _WORDS:
        _twist(twister)
    word = twister[twister[_WORDS]]
    twister[_WORDS] += 1
    word ^= word >> 11
    word ^= (word << 7) & 0x9D2C5680
    word ^= (word << 15) & 0xEFC60000
    return int(word ^ (word >> 18))


@inline
def uniform(twister: Array) -> float:
    """As `random.random()`."""
    high = _word(twister) >> 5
    return (high * 2**26 + (_word(twister) >> 6)) / 2**53


@inline
def below(twister: Array, n: int) -> int:
    """As `random.randrange(n)`."""
    unused = 31
    while n >> (32 - unused):
        unused -= 1
    while True:
        drawn = _word(twister) >> unused
        if drawn < n:
            return drawn


@inline
def two_below(twister: Array, n: int) -> tuple[int, int]:
    """As `random.sample(range(n), 2)`, which draws in another way from 22 on."""
    first = below(twister, n)
    if n <= 21:
        second = below(twister, n - 1)
        return first, n - 1 if second == first else second
    while True:
        second = below(twister, n)
        if second != first:
            return first, second


@inline
def take(twister: Array, values: Array, left: int) -> int:
    """One of the first `left` values, which the last of those replaces. `random.sample` shuffles like this."""
    place = below(twister, left)
    value, values[place] = values[place], values[left - 1]
    return int(value)
