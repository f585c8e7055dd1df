"""Mutations. Each changes the chromosome of every row."""

from lsjsp.solvers.core.compiled.jit import Array, inline, kernel, move_entry
from lsjsp.solvers.core.compiled.rng import random_below, random_direction, random_fraction, take_any, two_below
from lsjsp.solvers.evolution.declaration import Declaration
from lsjsp.solvers.evolution.genes import KEYS, MACHINES, SEQUENCE, Genes
from lsjsp.solvers.settings import Share

_FINEST_STEP = 0.01  # of a key that creeps
_SWAP_CHANCE = 0.2  # that a small change swaps a gene, and does not insert it
_ANOTHER_CHANCE = 0.4  # of one more small change


@Declaration(changes=(KEYS,))
@kernel
def sstm(genes: Genes, rows: Array, rate: Share = 0.2, step: Share = 0.5) -> None:
    """Move each key with that chance, up or down by up to `step`, as in the thesis."""
    for row in rows:
        for key in range(genes.keys.shape[1]):
            if random_fraction(genes.rng) < rate:
                _move_key(genes, row, key, step)


@Declaration(changes=(KEYS,))
@kernel
def creep(genes: Genes, rows: Array, times: int = 1) -> None:
    """Move a key up or down, by a step of any order of magnitude."""
    for row in rows:
        for _ in range(times):
            key = random_below(genes.rng, genes.keys.shape[1])
            _move_key(genes, row, key, _FINEST_STEP ** (random_fraction(genes.rng) ** 2))


@Declaration(changes=(KEYS,))
@kernel
def reset(genes: Genes, rows: Array, times: int = 1) -> None:
    """Draw a key anew."""
    for row in rows:
        for _ in range(times):
            key = random_below(genes.rng, genes.keys.shape[1])
            genes.keys[row, key] = random_fraction(genes.rng)


@kernel
def msi(genes: Genes, rows: Array, rate: Share = 0.2) -> None:
    """Pick each place with that chance, and shuffle the genes there, as in the thesis."""
    places, picked = genes.spare[0], genes.spare[1]
    for row in rows:
        sequence = genes.sequence[row]
        count = 0
        for place in range(len(sequence)):
            places[count] = place
            picked[count] = sequence[place]
            count += random_fraction(genes.rng) < rate  # without a branch, which the processor could not guess
        for k in range(count):
            sequence[places[k]] = take_any(genes.rng, picked, count - k)


@kernel
def swap(genes: Genes, rows: Array, times: int = 1) -> None:
    """Let two genes trade places."""
    if len(genes.job) < 2:
        return
    for row in rows:
        sequence = genes.sequence[row]
        for _ in range(times):
            one, other = two_below(genes.rng, len(sequence))
            sequence[one], sequence[other] = sequence[other], sequence[one]


@kernel
def insertion(genes: Genes, rows: Array, times: int = 1) -> None:
    """Move a gene to another place."""
    if len(genes.job) < 2:
        return
    for row in rows:
        for _ in range(times):
            source, target = two_below(genes.rng, len(genes.job))
            move_entry(genes.sequence[row], source, target)


@kernel
def near_insertion(genes: Genes, rows: Array, times: int = 1) -> None:
    """Move a gene by a distance of any order of magnitude, so mostly to a place nearby."""
    count = len(genes.job)
    for row in rows:
        for _ in range(times):
            source = random_below(genes.rng, count)
            distance = int(count ** (random_fraction(genes.rng) ** 0.5))
            target = source + distance * random_direction(genes.rng)
            move_entry(genes.sequence[row], source, min(count - 1, max(0, target)))


@kernel
def inversion(genes: Genes, rows: Array) -> None:
    """Reverse a segment."""
    if len(genes.job) < 2:
        return
    for row in rows:
        sequence = genes.sequence[row]
        one_end, other_end = two_below(genes.rng, len(sequence))
        first, last = min(one_end, other_end), max(one_end, other_end)
        for k in range((last - first + 1) // 2):
            sequence[first + k], sequence[last - k] = sequence[last - k], sequence[first + k]


@Declaration(changes=(MACHINES,))
@kernel
def machine(genes: Genes, rows: Array, times: int = 1) -> None:
    """Send an operation that has other machines to one of them."""
    if len(genes.flexible) == 0:
        return
    for row in rows:
        for _ in range(times):
            operation = genes.flexible[random_below(genes.rng, len(genes.flexible))]
            onward = 1 + random_below(genes.rng, genes.options[operation] - 1)
            genes.machines[row, operation] = (genes.machines[row, operation] + onward) % genes.options[operation]


@kernel
def small_change(genes: Genes, rows: Array) -> None:
    """Change a key, a machine or, twice as often, the sequence, if that part is evolving. Now and then do so again."""
    key_kinds = 1 if genes.evolving[KEYS] else 0
    machine_kinds = 1 if genes.evolving[MACHINES] else 0
    kinds = key_kinds + machine_kinds + (2 if genes.evolving[SEQUENCE] else 0)
    for i in range(len(rows)):
        row = rows[i : i + 1]
        goes_on = kinds > 0
        while goes_on:
            kind = random_below(genes.rng, kinds)
            if kind < key_kinds:
                creep(genes, row, 1)
            elif kind < key_kinds + machine_kinds:
                machine(genes, row, 1)
            elif random_fraction(genes.rng) < _SWAP_CHANCE:
                swap(genes, row, 1)
            else:
                near_insertion(genes, row, 1)
            goes_on = random_fraction(genes.rng) < _ANOTHER_CHANCE


@inline
def _move_key(genes: Genes, row: int, key: int, most: float) -> None:
    moved = genes.keys[row, key] + most * (2 * random_fraction(genes.rng) - 1)
    genes.keys[row, key] = min(1.0, max(0.0, moved))
