"""The thesis's chromosome and operators (sections 4.3 and 4.6). They draw from `random`, as DEAP does."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from deap import base, tools

_RANDOM_LOCK = threading.Lock()


class Fitness(base.Fitness):
    weights = (-1,)


@dataclass
class Chromosome:
    """A key in [0, 1] for each lot, and a permutation of all operations.

    The thesis repeats a (job, lot) gene once for each step, and numbers the copies before PMX and OX. Here
    they stay numbered, and the decoder reads only the lot of each. For a front, `machines` has each operation's option.
    """

    keys: list[float]
    sequence: list[int]
    fitness: Fitness = field(default_factory=Fitness)
    machines: list[int] = field(default_factory=list)

    def clone(self) -> "Chromosome":
        return Chromosome(self.keys[:], self.sequence[:], type(self.fitness)(), self.machines[:])


def random_chromosome(lots: int, operations: int) -> Chromosome:
    return Chromosome([random.random() for _ in range(lots)], random.sample(range(operations), operations))


def spc1(a: Chromosome, b: Chromosome) -> None:
    """Exchange the keys to the left of a point."""
    cut = random.randint(1, max(1, len(a.keys) - 1))
    a.keys[:cut], b.keys[:cut] = b.keys[:cut], a.keys[:cut]


def spc2(a: Chromosome, b: Chromosome) -> None:
    """Exchange the keys to the right of a point."""
    if len(a.keys) > 1:
        tools.cxOnePoint(a.keys, b.keys)


def pmx(a: Chromosome, b: Chromosome) -> None:
    if len(a.sequence) > 1:
        tools.cxPartialyMatched(a.sequence, b.sequence)


def ox(a: Chromosome, b: Chromosome) -> None:
    if len(a.sequence) > 1:
        tools.cxOrdered(a.sequence, b.sequence)


def job_level(a: Chromosome, b: Chromosome, job_of: list[int]) -> None:
    """One job keeps its positions; the other genes fill the rest in the other parent's order."""
    job = random.randint(0, job_of[-1])

    def child(own: list[int], other: list[int]) -> list[int]:
        rest = (gene for gene in other if job_of[gene] != job)
        return [gene if job_of[gene] == job else next(rest) for gene in own]

    a.sequence, b.sequence = child(a.sequence, b.sequence), child(b.sequence, a.sequence)


def sstm(chromosome: Chromosome, rate: float, step: float) -> None:
    """Move some keys up or down by up to `step`."""
    for i, key in enumerate(chromosome.keys):
        if random.random() < rate:
            chromosome.keys[i] = min(1.0, max(0.0, key + random.uniform(-step, step)))


def msi(chromosome: Chromosome, rate: float) -> None:
    """Shuffle some genes among their own positions."""
    sequence = chromosome.sequence
    picked = [i for i in range(len(sequence)) if random.random() < rate]
    for i, gene in zip(picked, random.sample([sequence[i] for i in picked], len(picked)), strict=True):
        sequence[i] = gene


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """DEAP draws from the global generator, so borrow it and put it back."""
    with _RANDOM_LOCK:
        state = random.getstate()
        random.seed(seed)
        try:
            yield
        finally:
            random.setstate(state)
