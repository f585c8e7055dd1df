"""The draft: a copy of the accepted solution that moves change, and the small edits that several moves share.

Its order and its lot sizes are copies. Its choice of machines is written into the shop itself, and logged, so that a
rejected draft can be undone. Wherever a draft is passed, `count` is the number of operations in its order.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, signed
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.shop.arrays import Shop, assign

_UNDO_ENTRY = record(operation=INTEGER, old_option=INTEGER)
_UNDO_ENTRIES_BY_OPERATION = 4


@by_reference
class Draft(NamedTuple):
    """The solution that is being changed comes first, and then the moves' scratch arrays."""

    order: Array
    sizes: Array  # by lot
    undo_log: Array
    undo_length: Array  # one number
    held: Array  # the operations that a move has taken out of the order
    held_positions: Array  # for each of those, the position before which it goes back
    expected_ends: Array  # by operation, while a job is inserted
    positions_behind: Array  # by operation, while a job is reverted: the first position that comes after it
    batch_firsts: Array  # for each batch on one machine, the position of its first operation
    batch_lasts: Array
    job_lots: Array  # the used lots of one job, in the order in which they begin
    stamp: Array  # one number. A mark is set if it equals that, so raising it clears them all
    lot_marks: Array
    lane_marks: Array
    machine_marks: Array


def new_draft(shop: Shop) -> Draft:
    """Return an empty draft with room for any solution of the shop."""
    size = len(shop.operations)
    return Draft(
        order=np.zeros(size, INDEX),
        sizes=np.zeros(len(shop.lots), np.int64),
        undo_log=np.zeros(_UNDO_ENTRIES_BY_OPERATION * size, _UNDO_ENTRY),
        undo_length=np.zeros(1, np.int64),
        held=np.zeros(size, INDEX),
        held_positions=np.zeros(size, np.int64),
        expected_ends=np.zeros(size, np.int64),
        positions_behind=np.zeros(size, np.int64),
        batch_firsts=np.zeros(size, np.int64),
        batch_lasts=np.zeros(size, np.int64),
        job_lots=np.zeros(len(shop.lots), np.int64),
        stamp=np.zeros(1, np.int64),
        lot_marks=np.zeros(len(shop.lots), np.int64),
        lane_marks=np.zeros(2 * size, np.int64),
        machine_marks=np.zeros(shop.machine_count, np.int64),
    )


@inline
def choose_option(shop: Shop, draft: Draft, operation: int, option: int) -> None:
    """Put an operation on an option, and log the change. Nothing changes once the log is full."""
    old_option = shop.operations[operation].option
    new_length = draft.undo_length[0] + 1
    if option != old_option and new_length < len(draft.undo_log):
        entry = draft.undo_log[new_length - 1]
        entry.operation = operation
        entry.old_option = old_option
        draft.undo_length[0] = new_length
        assign(shop, operation, option)


@inline
def undo_options(shop: Shop, draft: Draft) -> None:
    """Put every operation back on the option that it had before the draft was changed."""
    for i in range(draft.undo_length[0] - 1, -1, -1):
        assign(shop, draft.undo_log[i].operation, draft.undo_log[i].old_option)


@inline
def last_on_machine(shop: Shop, draft: Draft, machine: int, position: int) -> int:
    """Return the machine's last operation before a position, or `no_operation`."""
    for i in range(position - 1, -1, -1):
        if shop.operations[draft.order[i]].machine == machine:
            return signed(draft.order[i])
    return shop.no_operation


@inline
def insert_held(draft: Draft, count: int, held_count: int) -> None:
    """Insert the held operations into the order, each before its held position. Ties keep their sequence."""
    held = draft.held
    positions = draft.held_positions
    for k in range(1, held_count):  # an insertion sort by position
        operation = held[k]
        position = positions[k]
        i = k
        while i > 0 and positions[i - 1] > position:
            held[i] = held[i - 1]
            positions[i] = positions[i - 1]
            i -= 1
        held[i] = operation
        positions[i] = position

    while held_count > 0:  # a merge from the back, which needs no second array
        last = count + held_count - 1
        if count > 0 and positions[held_count - 1] < count:
            draft.order[last] = draft.order[count - 1]
            count -= 1
        else:
            draft.order[last] = held[held_count - 1]
            held_count -= 1
