"""Crossovers. Each changes both chromosomes of every pair of rows."""

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.evolution.genes import Genes, copy
from lsjsp.solvers.evolution.twister import below, two_below
from lsjsp.solvers.evolution.twister import uniform as chance
from lsjsp.solvers.search.settings import Share


@kernel
def spc1(genes: Genes, pairs: Array) -> None:
    """Exchange the keys to the left of a point."""
    for a, b in pairs:
        _exchange(genes.keys[a], genes.keys[b], 0, 1 + below(genes.twister, max(1, genes.keys.shape[1] - 1)))


@kernel
def spc2(genes: Genes, pairs: Array) -> None:
    """Exchange the keys to the right of a point."""
    lots = genes.keys.shape[1]
    for a, b in pairs[: len(pairs) * (lots > 1)]:
        _exchange(genes.keys[a], genes.keys[b], 1 + below(genes.twister, lots - 1), lots)


@kernel
def uniform(genes: Genes, pairs: Array, key_rate: Share = 0.5, machine_rate: Share = 0.5) -> None:
    """Exchange each key, and each machine, with that chance (Syswerda, 1989)."""
    for a, b in pairs:
        for lot in range(genes.keys.shape[1] if key_rate else 0):
            if chance(genes.twister) < key_rate:
                _exchange(genes.keys[a], genes.keys[b], lot, lot + 1)
        for o in genes.flexible:
            if chance(genes.twister) < machine_rate:
                _exchange(genes.machines[a], genes.machines[b], o, o + 1)


@kernel
def blend(genes: Genes, pairs: Array, alpha: Share = 0.5) -> None:
    """BLX (Eshelman and Schaffer, 1993): each key between the parents', or up to `alpha` distances beyond."""
    for a, b in pairs:
        for lot in range(genes.keys.shape[1]):
            own, other = genes.keys[a, lot], genes.keys[b, lot]
            step = ((1 + 2 * alpha) * chance(genes.twister) - alpha) * (other - own)
            genes.keys[a, lot], genes.keys[b, lot] = min(1.0, max(0.0, own + step)), min(1.0, max(0.0, other - step))


@kernel
def pmx(genes: Genes, pairs: Array) -> None:
    """Partially matched (Goldberg and Lingle, 1985): at each place of a segment, its two genes trade places in both."""
    count, in_a, in_b = len(genes.job), genes.spare[0], genes.spare[1]
    for row_a, row_b in pairs[: len(pairs) * (count > 1)]:
        a, b = genes.sequence[row_a], genes.sequence[row_b]
        for i in range(count):
            in_a[a[i]] = in_b[b[i]] = i
        one = below(genes.twister, count + 1)
        other = below(genes.twister, count)
        for i in range(min(one, other), other + 1 if other >= one else one):
            x, y = a[i], b[i]
            _trade_places(a, in_a, x, y)
            _trade_places(b, in_b, x, y)


@kernel
def ox(genes: Genes, pairs: Array) -> None:
    """Order crossover (Davis, 1985): a child takes the other's segment, and its own genes follow from there round."""
    count, old = len(genes.job), genes.spare[0][: len(genes.job)]
    for row_a, row_b in pairs[: len(pairs) * (count > 1)]:
        a, b = genes.sequence[row_a], genes.sequence[row_b]
        one, other = two_below(genes.twister, count)
        copy(a, old)
        _take_segment(genes, a, b, min(one, other), max(one, other) + 1)
        _take_segment(genes, b, old, min(one, other), max(one, other) + 1)


@kernel
def job_level(genes: Genes, pairs: Array) -> None:
    """The thesis's: one job keeps its places, and the other genes fill the rest in the other parent's order."""
    jobs, kept = genes.job[-1] + 1, genes.spare[2]
    for a, b in pairs:
        chosen = below(genes.twister, jobs)
        for job in range(jobs):
            kept[job] = job == chosen
        _keep_jobs(genes, a, b, 1)


@kernel
def pox(genes: Genes, pairs: Array) -> None:
    """Precedence operation crossover: a random set of jobs keeps its places, the same in both children."""
    for a, b in pairs:
        _divide_jobs(genes)
        _keep_jobs(genes, a, b, 1)


@kernel
def jox(genes: Genes, pairs: Array) -> None:
    """Job-based order crossover: a random set of jobs keeps its places in one child, and the others in the other."""
    for a, b in pairs:
        _divide_jobs(genes)
        _keep_jobs(genes, a, b, 0)


@inline
def _exchange(a: Array, b: Array, first: int, stop: int) -> None:
    for i in range(first, stop):
        a[i], b[i] = b[i], a[i]


@inline
def _trade_places(sequence: Array, places: Array, x: int, y: int) -> None:
    places[x], places[y] = places[y], places[x]
    sequence[places[x]], sequence[places[y]] = x, y


@inline
def _take_segment(genes: Genes, own: Array, donor: Array, first: int, stop: int) -> None:
    count, given, rest, left = len(own), genes.spare[1], genes.spare[2], 0
    for i in range(count):
        given[donor[i]] = first <= i < stop
    for i in range(stop, stop + count):
        gene = rest[left] = own[i - count if i >= count else i]
        left += 1 - given[gene]
    for i in range(left):
        own[stop + i - count if stop + i >= count else stop + i] = rest[i]
    copy(donor[first:stop], own[first:stop])


@inline
def _divide_jobs(genes: Genes) -> None:
    """Into two sets, neither of them empty."""
    jobs, kept = genes.job[-1] + 1, genes.spare[2]
    for job in range(jobs):
        kept[job] = chance(genes.twister) < 0.5
    if jobs > 1:
        one, other = two_below(genes.twister, jobs)
        kept[one], kept[other] = 1, 0


@inline
def _keep_jobs(genes: Genes, row_a: int, row_b: int, kept_in_b: int) -> None:
    """The last scratch row marks the jobs that stay in the first child. In the second, those with that mark stay."""
    a, b, for_a, for_b = genes.sequence[row_a], genes.sequence[row_b], genes.spare[0], genes.spare[1]
    _list_others(genes, b, 1, for_a)
    _list_others(genes, a, kept_in_b, for_b)
    _replace_others(genes, a, 1, for_a)
    _replace_others(genes, b, kept_in_b, for_b)


@inline
def _list_others(genes: Genes, sequence: Array, kept: int, others: Array) -> None:
    count = 0
    for gene in sequence:
        others[count] = gene
        count += genes.spare[2, genes.job[gene]] != kept


@inline
def _replace_others(genes: Genes, sequence: Array, kept: int, others: Array) -> None:
    count = 0
    for i, gene in enumerate(sequence):
        moves = genes.spare[2, genes.job[gene]] != kept
        sequence[i] = gene + moves * (others[count] - gene)  # without a branch, which the processor could not guess
        count += moves
