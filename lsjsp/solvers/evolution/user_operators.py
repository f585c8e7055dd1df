"""A user's function as an operator: it is called with one chromosome at a time, checked, and named when it fails."""

import random
import threading
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from lsjsp.model.errors import InputError, LsjspError
from lsjsp.model.objectives.functions import FunctionError, bound_settings, place_of_error
from lsjsp.solvers.evolution.chromosome import BrokenChromosomeError, Chromosome, Layout, check_genes
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.evolution.slots import SLOTS, UserFunction

_RANDOM_LOCK = threading.RLock()


class OperatorError(LsjspError):
    """A user's operator raised an error. `details` is the traceback."""

    details = ""


def check_signature(slot: str, given: UserFunction, settings: Mapping[str, Any]) -> None:
    """Raise an InputError unless the function takes the slot's arguments, and then these settings."""
    bound_settings(f"{slot} {given.name}", given.function, settings, SLOTS[slot], f"operators.{given.name}")


@contextmanager
def seeded_globally(seed: int) -> Iterator[None]:
    """Let a seed also fix the operators that draw from `random`, as DEAP's do, or from `np.random`."""
    words = np.random.default_rng([seed, 1]).integers(2**32, size=4)
    with _RANDOM_LOCK:
        python_state, numpy_state = random.getstate(), np.random.get_state()
        random.seed(words.tobytes())
        np.random.seed(words)
        try:
            yield
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)


class UserOperator:
    """A wrapper that is called as the slot's built-in operators are, with rows."""

    def __init__(self, slot: str, given: UserFunction, settings: Mapping[str, Any], pool: Pool) -> None:
        self._slot = slot
        self._function = given.function
        self._settings = settings
        self._pool = pool
        self._title = f"{slot} {given.name}"
        self._layout = Layout.of(pool)

    def __call__(self, rows: Rows, count_or_children: Any = None) -> Any:
        try:
            if self._slot == "selection":
                return self._choose([rows], count_or_children, count_or_children)
            if self._slot == "replacement":
                return self._choose([rows, count_or_children], len(rows))
            return self._change(rows)
        except BrokenChromosomeError as error:
            raise InputError(f"{self._title} broke a chromosome: {error}") from None

    def _change(self, rows: Rows) -> None:
        """Call the function on each row, or on each pair of rows."""
        pool = self._pool
        pool.open_genes(rows.ravel())
        for group in rows.reshape(len(rows), -1).tolist():
            if pool.run.meter.expired:
                break
            chromosomes = [Chromosome(pool, row, self._layout, is_writable=True) for row in group]
            returned = self._call(*chromosomes)
            # DEAP's operators return their arguments. Anything else was meant as the result, and would be lost.
            if returned is not None and any(entry not in chromosomes for entry in _chromosomes_in(returned)):
                raise InputError(f"{self._title} returned a result; change the chromosome in place, and return nothing")
            if self._slot == "improvement":
                chromosomes[0].evaluate()
        check_genes(pool.genes, rows.ravel())

    def _choose(self, groups: list[Rows], count: int, *more_arguments: int) -> Rows:
        """Call the function on lists of chromosomes, and return the rows of those that it chooses."""
        row_of: dict[Chromosome | None, int] = {}
        lists = []
        for rows in groups:
            self._pool.write_genes(rows)
            lists.append([Chromosome(self._pool, row, self._layout, is_writable=False) for row in rows.tolist()])
            row_of.update(zip(lists[-1], rows.tolist(), strict=True))
        chosen = [row_of.get(entry) for entry in _chromosomes_in(self._call(*lists, *more_arguments))]
        if len(chosen) != count or None in chosen:
            what = "something else" if None in chosen or not chosen else len(chosen)
            raise InputError(f"{self._title} must return a list of {count} of the chromosomes it is given, not {what}")
        return np.array(chosen)

    def _call(self, *arguments: object) -> object:
        try:
            return self._function(*arguments, self._pool.rng, **self._settings)
        except (BrokenChromosomeError, FunctionError):
            raise
        except Exception as error:
            failure = OperatorError(f"{self._title} raised {error!r}{place_of_error(error)}")
            failure.details = "".join(traceback.format_exception(error))
            raise failure from error


def _chromosomes_in(returned: Any) -> list[Chromosome | None]:
    """Return what a function has returned as a list, with None for anything that is no chromosome."""
    is_list = isinstance(returned, list | tuple) or (isinstance(returned, np.ndarray) and returned.ndim > 0)
    return [entry if isinstance(entry, Chromosome) else None for entry in (returned if is_list else [returned])]
