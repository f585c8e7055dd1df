"""The log of the move in hand: what it has changed, so that it can be undone, and what is left to retime."""

from lsjsp.solvers.core.compiled.jit import inline
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.search.packing.bookings import undo_holds
from lsjsp.solvers.search.packing.state import Packing

_RESERVE = 8  # entries of the log that retiming one operation may need


@inline
def begin_move(packing: Packing) -> None:
    """Empty the log."""
    move = packing.move[0]
    move.saved_nodes = move.saved_lots = move.pending = move.units = 0
    move.cost = 0.0
    packing.bookings.log_length[0] = 0


@inline
def save(packing: Packing, operation: int) -> None:
    """Log an operation's node before it is changed."""
    move = packing.move[0]
    packing.saved_nodes[move.saved_nodes] = packing.nodes[operation]
    packing.saved_operations[move.saved_nodes] = operation
    move.saved_nodes += 1


@inline
def undo(shop: Shop, packing: Packing) -> None:
    """Restore all that was logged."""
    move = packing.move[0]
    for i in range(move.saved_nodes - 1, -1, -1):
        packing.nodes[packing.saved_operations[i]] = packing.saved_nodes[i]
    for i in range(move.saved_lots - 1, -1, -1):
        saved = packing.saved_lots[i]
        packing.sizes[saved.lot] = saved.units
        packing.through[saved.lot] = saved.through
    if shop.has_resources:
        undo_holds(shop, packing.bookings)


@inline
def accept(packing: Packing) -> None:
    """Make the move final."""
    move = packing.move[0]
    packing.sizes[move.giver] -= move.units
    packing.sizes[move.taker] += move.units
    for i in range(move.saved_nodes):
        packing.windows[packing.saved_nodes[i].window].is_summed = 0
        packing.windows[packing.nodes[packing.saved_operations[i]].window].is_summed = 0


@inline
def size_after_move(packing: Packing, lot: int) -> int:
    """Return the size that a lot has if the move in hand is accepted."""
    move = packing.move[0]
    gained = move.units if lot == move.taker else 0
    given = move.units if lot == move.giver else 0
    return packing.sizes[lot] + gained - given


@inline
def disturb(packing: Packing, operation: int) -> None:
    """Have `settle` retime an operation."""
    move = packing.move[0]
    packing.pending[move.pending] = operation
    move.pending += 1


@inline
def is_log_full(packing: Packing) -> bool:
    """Return whether the move in hand has changed so much that it must be given up."""
    move = packing.move[0]
    return max(move.saved_nodes, move.pending) > len(packing.saved_nodes) - _RESERVE
