"""Pairing the things of an old plan with those of a new one, so that none is used twice."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import TypeVar

_Thing = TypeVar("_Thing")


def take_pairs(
    old: list[_Thing],
    new: list[_Thing],
    key: Callable[[_Thing], Hashable],
    allowed: Callable[[_Thing, _Thing], bool] = lambda old, new: True,
) -> list[tuple[_Thing, _Thing]]:
    """Pair each new thing with the first free old one that has its key, and remove the pairs from both lists.

    Calling this again with a looser key pairs what is left.
    """
    free = defaultdict[Hashable, list[int]](list)
    for place, thing in enumerate(old):
        free[key(thing)].append(place)
    partners: dict[int, _Thing] = {}  # by the place of the old thing
    unpaired = []
    for thing in new:
        candidates = free[key(thing)]
        chosen = next((place for place in candidates if allowed(old[place], thing)), None)
        if chosen is None:
            unpaired.append(thing)
        else:
            candidates.remove(chosen)
            partners[chosen] = thing
    pairs = [(old[place], partner) for place, partner in partners.items()]
    old[:] = [thing for place, thing in enumerate(old) if place not in partners]
    new[:] = unpaired
    return pairs
