"""Crossovers. Each changes both chromosomes of every pair of rows."""

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel
from lsjsp.solvers.core.compiled.rng import random_below, random_fraction, two_below
from lsjsp.solvers.evolution.declaration import Declaration
from lsjsp.solvers.evolution.genes import KEYS, MACHINES, SEQUENCE, Genes, copy
from lsjsp.solvers.settings import Share


@Declaration(changes=(KEYS,))
@kernel
def spc1(genes: Genes, pairs: Array) -> None:
    """Exchange the keys to the left of a point."""
    for a, b in pairs:
        point = 1 + random_below(genes.rng, genes.keys.shape[1] - 1)
        _exchange(genes.keys[a], genes.keys[b], 0, point)


@Declaration(changes=(KEYS,))
@kernel
def spc2(genes: Genes, pairs: Array) -> None:
    """Exchange the keys to the right of a point."""
    for a, b in pairs:
        point = 1 + random_below(genes.rng, genes.keys.shape[1] - 1)
        _exchange(genes.keys[a], genes.keys[b], point, genes.keys.shape[1])


@Declaration(changes=(KEYS, MACHINES))
@kernel
def uniform(genes: Genes, pairs: Array, key_rate: Share = 0.5, machine_rate: Share = 0.5) -> None:
    """Exchange each key, and each machine, with that chance (Syswerda, 1989)."""
    for a, b in pairs:
        for key in range(genes.keys.shape[1]):
            if key_rate and random_fraction(genes.rng) < key_rate:
                _exchange(genes.keys[a], genes.keys[b], key, key + 1)
        for operation in genes.flexible:
            if random_fraction(genes.rng) < machine_rate:
                _exchange(genes.machines[a], genes.machines[b], operation, operation + 1)


@Declaration(changes=(KEYS,))
@kernel
def blend(genes: Genes, pairs: Array, alpha: Share = 0.5) -> None:
    """Draw each key between the parents', or up to `alpha` distances beyond (BLX; Eshelman and Schaffer, 1993)."""
    for a, b in pairs:
        for key in range(genes.keys.shape[1]):
            distance = genes.keys[b, key] - genes.keys[a, key]
            step = ((1 + 2 * alpha) * random_fraction(genes.rng) - alpha) * distance
            genes.keys[a, key] = min(1.0, max(0.0, genes.keys[a, key] + step))
            genes.keys[b, key] = min(1.0, max(0.0, genes.keys[b, key] - step))


@kernel
def pmx(genes: Genes, pairs: Array) -> None:
    """At each place of a segment, let its two genes trade places in both (partially matched; Goldberg and Lingle)."""
    places_in_a, places_in_b = genes.spare[0], genes.spare[1]
    for row_a, row_b in pairs:
        a, b = genes.sequence[row_a], genes.sequence[row_b]
        for place in range(len(a)):
            places_in_a[a[place]] = places_in_b[b[place]] = place
        one_end, other_end = two_below(genes.rng, len(a) + 1)
        for place in range(min(one_end, other_end), max(one_end, other_end)):
            gene_a, gene_b = a[place], b[place]
            _trade_places(a, places_in_a, gene_a, gene_b)
            _trade_places(b, places_in_b, gene_a, gene_b)


@kernel
def ox(genes: Genes, pairs: Array) -> None:
    """Give each child the other's segment, with its own genes following from there round (order crossover; Davis)."""
    count = len(genes.job)
    if count < 2:
        return
    old_a = genes.spare[0][:count]
    for row_a, row_b in pairs:
        a, b = genes.sequence[row_a], genes.sequence[row_b]
        one_end, other_end = two_below(genes.rng, count)
        first, stop = min(one_end, other_end), max(one_end, other_end) + 1
        copy(a, old_a)
        _take_segment(genes, a, b, first, stop)
        _take_segment(genes, b, old_a, first, stop)


@kernel
def job_level(genes: Genes, pairs: Array) -> None:
    """Let one job keep its places, and the other genes fill the rest in the mate's order, as in the thesis."""
    job_count = genes.job[-1] + 1
    marks = genes.spare[2]
    for a, b in pairs:
        chosen = random_below(genes.rng, job_count)
        for job in range(job_count):
            marks[job] = job == chosen
        _keep_jobs(genes, a, b, 1)


@kernel
def pox(genes: Genes, pairs: Array) -> None:
    """Let a random set of jobs keep its places, the same in both children (precedence operation crossover)."""
    for a, b in pairs:
        _mark_random_jobs(genes)
        _keep_jobs(genes, a, b, 1)


@kernel
def jox(genes: Genes, pairs: Array) -> None:
    """Let a random set of jobs keep its places in one child, and the others in the other (job-based crossover)."""
    for a, b in pairs:
        _mark_random_jobs(genes)
        _keep_jobs(genes, a, b, 0)


@kernel
def any_crossover(genes: Genes, pairs: Array) -> None:
    """Apply one of `pox`, `uniform` and `blend`, as far as they change a part that is evolving."""
    key_rate = 0.5 if genes.evolving[KEYS] else 0.0
    machine_rate = 0.5 if genes.evolving[MACHINES] else 0.0
    first_kind = 0 if genes.evolving[SEQUENCE] else 1
    stop_kind = 2 if machine_rate else 1
    if key_rate:
        stop_kind = 3
    if first_kind == stop_kind:
        return
    for i in range(len(pairs)):
        kind = first_kind + random_below(genes.rng, stop_kind - first_kind)
        if kind == 0:
            pox(genes, pairs[i : i + 1])
        elif kind == 1:
            uniform(genes, pairs[i : i + 1], key_rate, machine_rate)
        else:
            blend(genes, pairs[i : i + 1], key_rate)


@inline
def _exchange(a: Array, b: Array, first: int, stop: int) -> None:
    for i in range(first, stop):
        a[i], b[i] = b[i], a[i]


@inline
def _trade_places(sequence: Array, places: Array, gene: int, other: int) -> None:
    places[gene], places[other] = places[other], places[gene]
    sequence[places[gene]] = gene
    sequence[places[other]] = other


@inline
def _take_segment(genes: Genes, sequence: Array, donor: Array, first: int, stop: int) -> None:
    count = len(sequence)
    is_donated, rest = genes.spare[1], genes.spare[2]
    for i in range(count):
        is_donated[donor[i]] = first <= i < stop
    rest_count = 0
    for i in range(stop, stop + count):
        gene = sequence[i - count if i >= count else i]
        rest[rest_count] = gene
        rest_count += 1 - is_donated[gene]  # without a branch, which the processor could not guess
    for i in range(stop, stop + rest_count):
        sequence[i - count if i >= count else i] = rest[i - stop]
    copy(donor[first:stop], sequence[first:stop])


@inline
def _mark_random_jobs(genes: Genes) -> None:
    """Mark each job with 0 or 1 in the last spare row, so that both marks occur."""
    job_count = genes.job[-1] + 1
    marks = genes.spare[2]
    for job in range(job_count):
        marks[job] = random_below(genes.rng, 2)
    if job_count > 1:
        marked, unmarked = two_below(genes.rng, job_count)
        marks[marked] = 1
        marks[unmarked] = 0


@inline
def _keep_jobs(genes: Genes, row_a: int, row_b: int, mark_kept_in_b: int) -> None:
    """Keep the jobs marked 1 in the first child, and those with the given mark in the second."""
    a, b = genes.sequence[row_a], genes.sequence[row_b]
    others_for_a, others_for_b = genes.spare[0], genes.spare[1]
    _list_others(genes, b, 1, others_for_a)
    _list_others(genes, a, mark_kept_in_b, others_for_b)
    _replace_others(genes, a, 1, others_for_a)
    _replace_others(genes, b, mark_kept_in_b, others_for_b)


@inline
def _list_others(genes: Genes, sequence: Array, kept_mark: int, others: Array) -> None:
    count = 0
    for gene in sequence:
        others[count] = gene
        count += genes.spare[2, genes.job[gene]] != kept_mark  # without a branch, as below


@inline
def _replace_others(genes: Genes, sequence: Array, kept_mark: int, others: Array) -> None:
    count = 0
    for place, gene in enumerate(sequence):
        is_replaced = genes.spare[2, genes.job[gene]] != kept_mark
        sequence[place] = gene + is_replaced * (others[count] - gene)  # the processor could not guess a branch
        count += is_replaced
