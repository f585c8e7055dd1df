"""Splitting a demand into lots that obey its rules of size.

At most one lot is no multiple, so that one carries the demand's remainder. Of all splits into a number of lots, the
even one has the largest smallest lot and the smallest largest, so it is valid if any is. It is also the only equal one.
"""

from bisect import bisect_left


def extremes(demand: int, multiple: int, count: int) -> tuple[int, int]:
    """The smallest and the largest lot of the even split."""
    packs, odd = divmod(demand, multiple)
    each, more = divmod(packs, count)
    return each * multiple + odd * (more == count - 1), each * multiple + (multiple if more else odd)


def most_lots(demand: int, multiple: int, smallest: int) -> int:
    """With more, some lot would be too small."""
    return max(1, bisect_left(range(1, demand + 1), True, key=lambda n: extremes(demand, multiple, n)[0] < smallest))


def fewest_lots(demand: int, multiple: int, largest: int) -> int | None:
    """With fewer, some lot would be too large. None if one always is."""
    if largest < min(multiple, demand):
        return None
    return 1 + bisect_left(range(1, demand + 1), True, key=lambda n: extremes(demand, multiple, n)[1] <= largest)
