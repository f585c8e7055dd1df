"""Comparing the members of a population by their scores, and measuring how far apart they are."""

import moocore
import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.evolution.genes import Genes

_COMPARED_PAIRS = 16
_RANDOM_DISTANCE = 1 / 3  # between two random numbers from 0 to 1


def criteria_of(scores: Array) -> Array:
    """Return a row for each member, such that the better member's row comes first in lexicographic order.

    For a front these are the criteria of NSGA-II (Deb et al., 2002): validity, the rank of dominance, and crowding.
    """
    if scores.shape[1] == 2:
        return scores
    excess = scores[:, 0]
    points = scores[:, 1:].astype(float)
    fronts = np.zeros(len(scores), np.int64)
    is_valid = excess == 0
    if is_valid.any():
        fronts[is_valid] = moocore.pareto_rank(points[is_valid])
    room = np.zeros(len(scores))
    for values in points.T:
        order = np.lexsort((values, fronts, excess))
        ordered = values[order]
        is_first = np.append(True, (np.diff(fronts[order]) != 0) | (np.diff(excess[order]) != 0))
        is_last = np.roll(is_first, -1)
        spans = (ordered[is_last] - ordered[is_first])[is_first.cumsum() - 1]
        gaps = (np.roll(ordered, -1) - np.roll(ordered, 1)) / spans.clip(1)
        room[order] += np.where(is_first | is_last, np.inf, gaps)
    return np.column_stack([excess, fronts, dense_ranks(-room[:, None])])


def dense_ranks(criteria: Array) -> Array:
    """Return each row's rank in lexicographic order: 0 for the first, and the same for equals."""
    order = np.lexsort(criteria.T[::-1])
    ordered = criteria[order]
    ranks = np.zeros(len(criteria), np.int64)
    ranks[order[1:]] = (ordered[1:] != ordered[:-1]).any(axis=1).cumsum()
    return ranks


def compared_pairs(rows: Array) -> Array:
    """Return two rows of members, whose columns are the pairs that `diversity_of` compares."""
    half = max(1, len(rows) // 2)
    firsts = np.arange(0, half, -(-half // _COMPARED_PAIRS))
    return rows[np.array([firsts, (firsts + half) % len(rows)])]


def diversity_of(genes: Genes, pairs: Array, lots: Array) -> float:
    """Return the mean distance within pairs, in keys, places and machines: 0 for clones, and at most about 1.

    `lots` has each operation's lot.
    """
    places = lots[genes.sequence[pairs]].argsort(kind="stable") / len(genes.job)
    distances = [np.abs(ones - others) / _RANDOM_DISTANCE for ones, others in (genes.keys[pairs], places)]
    machines_differ = np.not_equal(*genes.machines[pairs])[:, genes.flexible]
    distances.append(machines_differ / (1 - 1 / genes.options[genes.flexible]))
    return float(np.hstack(distances).mean())
