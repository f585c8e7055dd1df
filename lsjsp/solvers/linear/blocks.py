"""Building a program from blocks of columns and of rows, with NumPy and no loop over single ones."""

import math

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.linear.program import Program

Term = tuple[Array, Array | float]  # a column for each row of a block, and a factor for each or for all


class BlockProgram:
    """A program while it is being built. Wherever a block takes an array of values, one value may stand for all."""

    def __init__(self) -> None:
        self._column_count = 0
        self._column_blocks: list[tuple[Array, ...]] = []
        self._row_blocks: list[tuple[Array, ...]] = []

    def add_columns(
        self, costs: Array, lower: Array | float, upper: Array | float = math.inf, integer: bool = False
    ) -> Array:
        """Add a column for each cost, and return their numbers."""
        count = len(costs)
        numbers = self._column_count + np.arange(count)
        self._column_count += count
        ones = np.ones(count)
        self._column_blocks.append((costs * ones, lower * ones, upper * ones, np.full(count, integer)))
        return numbers

    def add_rows(self, terms: list[Term], sides: Array, equal: Array | bool = False) -> None:
        """Add a row for each side, in which the sum of the terms is at least that side, or `equal` to it."""
        count = len(sides)
        lengths = np.full(count, len(terms))
        columns = np.column_stack([term_columns for term_columns, _ in terms])
        factors = np.column_stack([np.broadcast_to(term_factors, count) for _, term_factors in terms]).astype(float)
        self._row_blocks.append((lengths, columns.ravel(), factors.ravel(), sides, np.broadcast_to(equal, count)))

    def add_row(self, columns: Array, factors: Array, side: float, equal: bool = False) -> None:
        """Add one row, in which the sum of columns × factors is at least the side, or `equal` to it."""
        lengths = np.array([len(columns)])
        self._row_blocks.append((lengths, columns, factors.astype(float), np.array([side], float), np.array([equal])))

    def program(self, start_at_zero: bool) -> Program:
        """Return the program, with its costs scaled so that the largest is 1."""
        costs, lower, upper, integer = map(np.concatenate, zip(*self._column_blocks, strict=True))
        lengths, columns, factors, sides, equal = map(np.concatenate, zip(*self._row_blocks, strict=True))
        return Program(
            costs=costs / np.abs(costs).max(),
            lower=lower,
            upper=upper,
            integer=integer,
            row_starts=np.append(0, lengths.cumsum()),
            columns=columns,
            factors=factors,
            sides=sides,
            is_equality=equal,
            start=np.zeros(len(costs)) if start_at_zero else None,
        )
