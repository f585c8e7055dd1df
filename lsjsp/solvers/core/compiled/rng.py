"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood, 2014), seeded from a NumPy generator.

The state is an array of one number, so every search owns its stream, whichever thread runs it.
"""

import math

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array, inline, signed

_HOPELESS = 16  # temperatures of worsening, beyond which no number is drawn


def new_rng(source: np.random.Generator) -> Array:
    """Return the state of a new stream."""
    return source.integers(2**63, size=1, dtype=np.uint64)


@inline
def _next_32_bits(rng: Array) -> int:
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = rng[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(mixed >> np.uint64(32)))


@inline
def random_below(rng: Array, stop: int) -> int:
    """Return a whole number from 0 to `stop` - 1. `stop` may be up to 2**31."""
    return (_next_32_bits(rng) * signed(stop)) >> 32


@inline
def random_direction(rng: Array) -> int:
    """Return -1 or 1."""
    return 2 * random_below(rng, 2) - 1


@inline
def random_fraction(rng: Array) -> float:
    """Return a number between 0 and 1, and never either of them."""
    return (_next_32_bits(rng) + 0.5) / 4294967296.0


@inline
def two_below(rng: Array, stop: int) -> tuple[int, int]:
    """Return two different whole numbers below `stop`, which must be at least 2."""
    first = random_below(rng, stop)
    second = random_below(rng, stop - 1)
    return first, second + 1 if second >= first else second


@inline
def take_any(rng: Array, values: Array, count: int) -> int:
    """Return one of the first `count` values, and put the last of those in its place."""
    place = random_below(rng, count)
    taken = values[place]
    values[place] = values[count - 1]
    return int(taken)


@inline
def log_uniform(rng: Array, most: int) -> int:
    """Return a whole number from 1 to `most`, with every order of magnitude equally likely."""
    return min(most, int(math.exp(random_fraction(rng) * math.log(most + 1.0))))


@inline
def metropolis_accepts(rng: Array, worsening: float, temperature: float) -> bool:
    """Decide by the Metropolis rule whether a move is accepted."""
    if worsening <= 0:
        return True
    return worsening < _HOPELESS * temperature and random_fraction(rng) < math.exp(-worsening / temperature)


def portable_power(bases: Array | float, exponents: Array | float) -> Array:
    """Return powers that are the same on every processor. NumPy's differ in their last bit, which changes a search."""
    return np.array(np.frompyfunc(math.pow, 2, 1)(bases, exponents), float)
