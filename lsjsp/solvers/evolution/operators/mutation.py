"""Mutations. Each changes the chromosome of every row."""

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.evolution.genes import Genes
from lsjsp.solvers.evolution.twister import below, take, two_below, uniform
from lsjsp.solvers.search.settings import Share

_FINEST = 0.01  # of the steps of a key


@kernel
def sstm(genes: Genes, rows: Array, rate: Share = 0.2, step: Share = 0.5) -> None:
    """The thesis's: move each key with that chance, up or down by up to `step`."""
    for row in rows:
        for lot in range(genes.keys.shape[1]):
            if uniform(genes.twister) < rate:
                moved = genes.keys[row, lot] + (2 * step * uniform(genes.twister) - step)
                genes.keys[row, lot] = min(1.0, max(0.0, moved))


@kernel
def creep(genes: Genes, rows: Array, times: int = 1) -> None:
    """A key moves up or down, by a step of any order of magnitude."""
    for row in rows:
        for _ in range(times):
            lot, step = below(genes.twister, genes.keys.shape[1]), _FINEST ** uniform(genes.twister) ** 2
            genes.keys[row, lot] = min(1.0, max(0.0, genes.keys[row, lot] + step * (2 * uniform(genes.twister) - 1)))


@kernel
def msi(genes: Genes, rows: Array, rate: Share = 0.2) -> None:
    """The thesis's: pick each place with that chance, and shuffle the genes there."""
    places, picked = genes.spare[0], genes.spare[1]
    for row in rows:
        sequence, count = genes.sequence[row], 0
        for i in range(len(sequence)):
            places[count], picked[count] = i, sequence[i]
            count += uniform(genes.twister) < rate
        for k in range(count):
            sequence[places[k]] = take(genes.twister, picked, count - k)


@kernel
def swap(genes: Genes, rows: Array, times: int = 1) -> None:
    """Two genes trade places."""
    for row in rows:
        sequence = genes.sequence[row]
        for _ in range(times * (len(sequence) > 1)):
            i, k = two_below(genes.twister, len(sequence))
            sequence[i], sequence[k] = sequence[k], sequence[i]


@kernel
def insertion(genes: Genes, rows: Array, times: int = 1) -> None:
    """A gene moves to another place."""
    for row in rows:
        sequence = genes.sequence[row]
        for _ in range(times * (len(sequence) > 1)):
            source, target = two_below(genes.twister, len(sequence))
            _move(sequence, source, target)


@kernel
def near_insertion(genes: Genes, rows: Array, times: int = 1) -> None:
    """A gene moves by a distance of any order of magnitude, so mostly to a place nearby."""
    for row in rows:
        sequence = genes.sequence[row]
        for _ in range(times):
            source, distance = below(genes.twister, len(sequence)), len(sequence) ** uniform(genes.twister) ** 0.5
            target = source + int(distance) * (2 * below(genes.twister, 2) - 1)
            _move(sequence, source, min(len(sequence) - 1, max(0, target)))


@kernel
def inversion(genes: Genes, rows: Array) -> None:
    """A segment is reversed."""
    for row in rows[: len(rows) * (len(genes.job) > 1)]:
        sequence = genes.sequence[row]
        one, other = two_below(genes.twister, len(sequence))
        low, high = min(one, other), max(one, other)
        for k in range((high - low + 1) // 2):
            sequence[low + k], sequence[high - k] = sequence[high - k], sequence[low + k]


@kernel
def machine(genes: Genes, rows: Array, times: int = 1) -> None:
    """An operation that has other machines goes to one of them."""
    for row in rows:
        for _ in range(times * (len(genes.flexible) > 0)):
            o = genes.flexible[below(genes.twister, len(genes.flexible))]
            onward = 1 + below(genes.twister, genes.options[o] - 1)
            genes.machines[row, o] = (genes.machines[row, o] + onward) % genes.options[o]


@inline
def _move(sequence: Array, source: int, target: int) -> None:
    gene, way = sequence[source], 1 if target > source else -1
    for i in range(source, target, way):
        sequence[i] = sequence[i + way]
    sequence[target] = gene
