"""Who holds the resources of a packing, and when.

Time is cut into buckets, each of which counts the units that are held in it. A hold takes every bucket that it touches.
No bucket ever counts more units than there are: an operation waits instead, and may then overrun its window.
Where units have hours, a tally counts those that are there while its machines are open.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.model.ticks.windows import Windows
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, subroutine, unsigned
from lsjsp.solvers.core.compiled.records import INTEGER, record
from lsjsp.solvers.core.decoding.solution import Solution, mean_length
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.core.shop.resource_tables import tallies_of

# An operation holds its option's resources from the bucket `first` up to one of the two stops. An empty hold has 0s.
_HOLD = record(operation=INTEGER, option=INTEGER, first=INTEGER, setup_stop=INTEGER, stop=INTEGER)
_BUCKETS_AN_OPERATION = 512  # at the most, for one of mean length
_MOST_BUCKETS = 8_000_000  # of all resources
_HORIZONS = 2  # that the buckets cover; what is later holds nothing, until it is decoded


@by_reference
class Bookings(NamedTuple):
    """The free units of all resources, the operations' holds, and a log of those that the move in hand replaced."""

    free_units: Array  # by resource and bucket
    holds: Array  # by operation
    log: Array
    log_length: Array  # one number
    bucket_bits: int  # a bucket lasts two to this power


def new_bookings(ticks: Ticks, shop: Shop, start: Solution, horizon: int, log_length: int) -> Bookings:
    """Return bookings in which only work under way holds anything."""
    span = _HORIZONS * horizon
    bucket_length = max(mean_length(shop, start) / _BUCKETS_AN_OPERATION, span * len(shop.resources) / _MOST_BUCKETS)
    bits = int(bucket_length).bit_length()
    counts = np.minimum(shop.resources["count"], np.iinfo(np.int16).max).astype(np.int16)
    free_units = np.repeat(counts[:, None], (span >> bits) + 1, axis=1) if len(counts) else np.zeros((0, 0), np.int16)
    for tally, (resource, calendar) in enumerate(tallies_of(ticks), len(ticks.resource_counts)):
        bucket_count = free_units.shape[1]
        present = sum(_share_open(hours, bucket_count, bits) == 1 for hours in ticks.hours[resource])
        free_units[tally] = np.where(_share_open(calendar, bucket_count, bits) > 0, present, free_units[tally])
    for resource, begin, end in shop.held.tolist():
        free_units[resource, begin >> bits : -(-end >> bits)] -= 1
    holds = np.zeros(len(shop.operations) if shop.has_resources else 0, _HOLD)
    holds["operation"] = np.arange(len(holds))
    return Bookings(
        free_units=free_units,
        holds=holds,
        log=np.zeros(4 * log_length if shop.has_resources else 0, _HOLD),
        log_length=np.zeros(1, np.int64),
        bucket_bits=bits,
    )


def _share_open(calendar: Windows, bucket_count: int, bits: int) -> Array:
    """Return the share of each bucket for which a calendar is open."""
    horizon = bucket_count << bits
    spans = np.array([(0, 0), *calendar.until(horizon)], float).clip(max=horizon)
    lengths = spans[:, 1] - spans[:, 0]
    worked_at_edges = np.column_stack([lengths.cumsum() - lengths, lengths.cumsum()])
    worked = np.interp(np.arange(bucket_count + 1) << bits, spans.ravel(), worked_at_edges.ravel())
    return np.diff(worked).round() / 2**bits


@inline
def buckets_of(bookings: Bookings, begin: int, setup_end: int, end: int) -> tuple[int, int, int]:
    """Return the first bucket of a hold, and the stops for its setup and for its whole operation."""
    bits = bookings.bucket_bits
    bucket_count = bookings.free_units.shape[1]
    first = min(bucket_count, begin >> bits)
    setup_stop = min(bucket_count, -(-setup_end >> bits)) if setup_end > begin else first
    stop = min(bucket_count, -(-end >> bits)) if end > begin else first
    return first, setup_stop, stop


@inline
def shortage_end(shop: Shop, bookings: Bookings, option: int, first: int, setup_stop: int, stop: int) -> int:
    """Return the time at which the last shortage that a new hold would meet is over, or 0 if it meets none."""
    latest = 0
    chosen = shop.options[option]
    for k in range(chosen.first_use, chosen.first_use + chosen.uses):
        use = shop.uses[k]
        free_units = bookings.free_units[use.resource]
        bucket = stop if use.beyond_setup else setup_stop
        fewest = np.int16(1)
        for i in range(unsigned(first), unsigned(bucket)):  # without a branch, so that it is compiled to vectors
            fewest = min(fewest, free_units[i])
        if fewest > 0:
            continue
        while free_units[unsigned(bucket - 1)] > 0:
            bucket -= 1
        while bucket < len(free_units) and free_units[unsigned(bucket)] <= 0:
            bucket += 1
        latest = max(latest, bucket)
    return latest << bookings.bucket_bits


@inline
def release(shop: Shop, bookings: Bookings, operation: int) -> None:
    """Log an operation's hold, and give it up."""
    hold = bookings.holds[operation]
    bookings.log[bookings.log_length[0]] = hold
    bookings.log_length[0] += 1
    _add_free_units(shop, bookings, operation, 1)
    hold.first = hold.setup_stop = hold.stop = 0


@inline
def take(shop: Shop, bookings: Bookings, operation: int, option: int, first: int, setup_stop: int, stop: int) -> None:
    """Give a new hold to an operation that has just released its last."""
    hold = bookings.holds[operation]
    hold.option = option
    hold.first = first
    hold.setup_stop = setup_stop
    hold.stop = stop
    _add_free_units(shop, bookings, operation, -1)


@subroutine
def undo_holds(shop: Shop, bookings: Bookings) -> None:
    """Restore all the holds that were logged."""
    for i in range(bookings.log_length[0] - 1, -1, -1):
        operation = bookings.log[i].operation
        _add_free_units(shop, bookings, operation, 1)
        bookings.holds[operation] = bookings.log[i]
        _add_free_units(shop, bookings, operation, -1)


@inline
def _add_free_units(shop: Shop, bookings: Bookings, operation: int, units: int) -> None:
    hold = bookings.holds[operation]
    option = shop.options[hold.option]
    for k in range(option.first_use, option.first_use + option.uses):
        use = shop.uses[k]
        free_units = bookings.free_units[use.resource]
        for i in range(unsigned(hold.first), unsigned(hold.stop if use.beyond_setup else hold.setup_stop)):
            free_units[i] += np.int16(units)
