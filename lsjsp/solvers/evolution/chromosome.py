"""What a user's operator sees of a chromosome, and the check on what it leaves."""

from typing import Any, NamedTuple

import numpy as np
from deap import base

from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.solvers.core.compiled.jit import Array, kernel
from lsjsp.solvers.core.decoding.solution import to_schedule
from lsjsp.solvers.evolution.genes import KEYS, MACHINES, PARTS, SEQUENCE, Genes
from lsjsp.solvers.evolution.pool import Pool, Rows

_FITNESS = {count: type("Fitness", (base.Fitness,), {"weights": (-1.0,) * count}) for count in (1, 2, 3)}
_NO_FAULT = -1


class BrokenChromosomeError(InputError):
    """A user's operator has left genes that stand for no solution."""


class Layout(NamedTuple):
    """What the genes stand for. Everything counts from 0."""

    problem: Problem
    job: Array  # by operation, as are the next three
    lot: Array  # the index of its key
    step: Array
    options: Array  # the number of its machines
    key_job: Array  # by key

    @classmethod
    def of(cls, pool: Pool) -> "Layout":
        """Return the layout of a pool's chromosomes, in arrays that cannot be changed."""
        shop = pool.run.shop
        operations = shop.operations[:-1]
        step_in_route = np.arange(len(operations)) - shop.lots["first_operation"][operations["lot"]]
        return cls(
            problem=pool.run.problem,
            job=_read_only(operations["owner"]),
            lot=_read_only(operations["lot"]),
            step=_read_only(step_in_route + shop.jobs["first_step"][operations["job"]]),
            options=_read_only(pool.genes.options),
            key_job=_read_only(pool.key_jobs),
        )


def _read_only(numbers: Array) -> Array:
    copy = numbers.astype(int)
    copy.flags.writeable = False
    return copy


def _part(name: str) -> Any:
    """Return a property that is a view of one part of a chromosome's genes."""

    def read(self: "Chromosome") -> Array:
        part = getattr(self._pool.genes, name)[self._row]
        if not self._is_writable:
            part.flags.writeable = False
        return part

    def write(self: "Chromosome", values: Any) -> None:
        part = read(self)
        if np.shape(values) != part.shape:
            raise BrokenChromosomeError(f"{name} must keep its {len(part)} entries, not {np.size(values)}")
        part[:] = values

    return property(read, write)


class Chromosome:
    """One row of a pool. `keys`, `sequence` and `machines` are views, which only some slots may change."""

    __slots__ = ("_is_writable", "_pool", "_row", "layout")
    keys = _part("keys")
    sequence = _part("sequence")
    machines = _part("machines")

    def __init__(self, pool: Pool, row: int, layout: Layout, is_writable: bool) -> None:
        self._pool = pool
        self._row = row
        self._is_writable = is_writable
        self.layout = layout

    @property
    def value(self) -> Any:
        """The objective as last evaluated, so a new child has its parent's. For a front, a tuple of the measures."""
        values = self._pool.values(np.array([self._row]))[0].tolist()
        return values[0] if len(values) == 1 else tuple(values)

    @property
    def valid(self) -> bool:
        """Whether every operation fitted a window when it was last evaluated."""
        return not self._pool.genes.scores[self._row, 0]

    @property
    def fitness(self) -> base.Fitness:
        """The value as DEAP's selections read it."""
        value = self.value
        values = value if isinstance(value, tuple) else (value,)
        return _FITNESS[len(values)](values)

    def evaluate(self) -> Any:
        """Decode the genes as they are now, and return the new `value`. This counts as an evaluation."""
        rows = np.array([self._row])
        check_genes(self._pool.genes, rows)
        self._pool.evaluate(rows)
        return self.value

    def schedule(self) -> Schedule | None:
        """Return the schedule of the genes as they are now, or None if it is invalid. This counts as no evaluation."""
        check_genes(self._pool.genes, np.array([self._row]))
        solution = self._pool.solution(self._row)
        return None if solution.excess else to_schedule(self._pool.run.problem, self._pool.run.shop, solution)

    def __repr__(self) -> str:
        return f"Chromosome({', '.join(f'{name}={getattr(self, name)}' for name in PARTS)})"


def check_genes(genes: Genes, rows: Rows) -> None:
    """Raise an error that names the first gene out of range. No kernel tests an index, so none may see such a one."""
    part, row, place = _first_fault(genes, rows)
    if part == _NO_FAULT:
        return
    value = getattr(genes, PARTS[part])[row, place]
    if part == KEYS:
        raise BrokenChromosomeError(f"keys[{place}] is {value}; keep the keys between 0 and 1, as np.clip does")
    if part == MACHINES:
        raise BrokenChromosomeError(f"machines[{place}] is {value}; keep each from 0 to under its layout.options")
    last = len(genes.job) - 1
    how_often = " twice" if 0 <= value <= last else ""
    raise BrokenChromosomeError(f"sequence has {value}{how_often}; keep it a permutation of 0 to {last}")


@kernel
def _first_fault(genes: Genes, rows: Array) -> tuple[int, int, int]:
    """Return the part, the row and the place."""
    count = len(genes.job)
    is_seen = genes.spare[0]
    for row in rows:
        for key in range(genes.keys.shape[1]):
            if not 0 <= genes.keys[row, key] <= 1:
                return KEYS, row, key
        for operation in range(count):
            is_seen[operation] = 0
            if not 0 <= genes.machines[row, operation] < genes.options[operation]:
                return MACHINES, row, operation
        for place, gene in enumerate(genes.sequence[row]):
            if not 0 <= gene < count or is_seen[gene]:
                return SEQUENCE, row, place
            is_seen[gene] = 1
    return _NO_FAULT, 0, 0
