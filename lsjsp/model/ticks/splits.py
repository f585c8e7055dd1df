"""Splitting a demand into lots that obey its rules of size.

At most one lot is no multiple, so that one carries the demand's remainder. Of all splits into a number of lots, the
even one has the largest smallest lot and the smallest largest, so it is valid if any is. It is also the only equal one.
"""

from bisect import bisect_left


def even_split_extremes(demand: int, multiple: int, count: int) -> tuple[int, int]:
    """Return the smallest and the largest lot of the even split into `count` lots."""
    packs, remainder = divmod(demand, multiple)
    packs_per_lot, lots_with_extra_pack = divmod(packs, count)
    base_size = packs_per_lot * multiple
    # The remainder goes to a lot without an extra pack, so it raises the smallest size only if there is one such lot.
    smallest = base_size + remainder if lots_with_extra_pack == count - 1 else base_size
    largest = base_size + (multiple if lots_with_extra_pack else remainder)
    return smallest, largest


def most_lots(demand: int, multiple: int, smallest: int) -> int:
    """Return the most lots of which none is below `smallest`, and at least 1."""

    def has_too_small_lot(count: int) -> bool:
        return even_split_extremes(demand, multiple, count)[0] < smallest

    return max(1, bisect_left(range(1, demand + 1), True, key=has_too_small_lot))


def fewest_lots(demand: int, multiple: int, largest: int) -> int | None:
    """Return the fewest lots of which none is above `largest`, or None if one always is."""
    if largest < min(multiple, demand):
        return None

    def all_lots_fit(count: int) -> bool:
        return even_split_extremes(demand, multiple, count)[1] <= largest

    return 1 + bisect_left(range(1, demand + 1), True, key=all_lots_fit)
