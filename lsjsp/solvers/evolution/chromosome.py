"""What a user's operator sees of a chromosome, and the check on what it leaves."""

from typing import Any, NamedTuple

import numpy as np
from deap import base

from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, kernel
from lsjsp.solvers.evolution.genes import Genes
from lsjsp.solvers.evolution.pool import Pool, Rows

_PARTS = ("keys", "sequence", "machines")
_FITNESS = {count: type("Fitness", (base.Fitness,), {"weights": (-1.0,) * count}) for count in (1, 2, 3)}


class BrokenChromosomeError(InputError):
    """The message says how."""


@by_reference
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
        shop = pool.run.shop
        lot = shop.operations["lot"][:-1]
        step = (
            np.arange(shop.operation_count)
            - shop.lots["first_operation"][lot]
            + shop.jobs["first_step"][shop.operations["job"][:-1]]
        )
        owners = shop.operations["owner"][shop.lots["first_operation"]]
        arrays = [own.astype(int) for own in (pool.genes.job, lot, step, pool.genes.options, owners)]
        for array in arrays:
            array.flags.writeable = False
        return cls(pool.run.problem, *arrays)


def _part(name: str) -> Any:
    def read(self: "Chromosome") -> Array:
        part = getattr(self._pool.genes, name)[self._row]
        if not self._open:
            part.flags.writeable = False
        return part

    def write(self: "Chromosome", values: Any) -> None:
        if np.shape(values) != (part := read(self)).shape:
            raise BrokenChromosomeError(f"{name} must keep its {len(part)} entries, not {np.size(values)}")
        part[:] = values

    return property(read, write)


class Chromosome:
    """`keys`, `sequence` and `machines` are views, and can be changed only if it is `open`."""

    __slots__ = ("_open", "_pool", "_row", "layout")
    keys, sequence, machines = _part("keys"), _part("sequence"), _part("machines")

    def __init__(self, pool: Pool, row: int, layout: Layout, open: bool) -> None:
        self._pool, self._row, self.layout, self._open = pool, row, layout, open

    @property
    def value(self) -> Any:
        """As last evaluated, so a new child has its parent's. For a front, a tuple of the measures."""
        values = self._pool.values(np.array([self._row]))[0].tolist()
        return values[0] if len(values) == 1 else tuple(values)

    @property
    def valid(self) -> bool:
        return not self._pool.genes.scores[self._row, 0]

    @property
    def fitness(self) -> base.Fitness:
        """For DEAP's selections."""
        values = self.value
        values = values if isinstance(values, tuple) else (values,)
        return _FITNESS[len(values)](values)

    def evaluate(self) -> Any:
        """Its `value` now. This counts as an evaluation."""
        check(self._pool.genes, rows := np.array([self._row]))
        self._pool.evaluate(rows)
        return self.value

    def __repr__(self) -> str:
        return f"Chromosome({', '.join(f'{name}={getattr(self, name)}' for name in _PARTS)})"


def check(genes: Genes, rows: Rows) -> None:
    """No kernel tests an index, so none may see what fails this."""
    part, row, place = _first_fault(genes, rows)
    if part >= 0:
        value, count = getattr(genes, _PARTS[part])[row, place], len(genes.job)
        faults = (
            f"keys[{place}] is {value}; keep the keys between 0 and 1, as np.clip does",
            f"sequence has {value}{' twice' * bool(0 <= value < count)}; keep it a permutation of 0 to {count - 1}",
            f"machines[{place}] is {value}; keep each from 0 to under its layout.options",
        )
        raise BrokenChromosomeError(faults[part])


@kernel
def _first_fault(genes: Genes, rows: Array) -> tuple[int, int, int]:
    """The part, the row and the place; or -1."""
    count, seen = len(genes.job), genes.spare[0]
    for row in rows:
        for lot in range(genes.keys.shape[1]):
            if not 0 <= genes.keys[row, lot] <= 1:
                return 0, row, lot
        for o in range(count):
            seen[o] = 0
            if not 0 <= genes.machines[row, o] < genes.options[o]:
                return 2, row, o
        for i, gene in enumerate(genes.sequence[row]):
            if not 0 <= gene < count or seen[gene]:
                return 1, row, i
            seen[gene] = 1
    return -1, 0, 0
