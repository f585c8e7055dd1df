"""A user's function as an operator: called one chromosome at a time, checked, and named when it fails."""

import inspect
import random
import threading
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from lsjsp.model.errors import InputError, LsjspError, show, suggest
from lsjsp.solvers.evolution.chromosome import BrokenChromosomeError, Chromosome, Layout, check
from lsjsp.solvers.evolution.pool import Pool, Rows
from lsjsp.solvers.evolution.slots import SLOTS, UserFunction

_RANDOM_LOCK = threading.RLock()


class OperatorError(LsjspError):
    """A user's operator raised. `details` is the traceback."""

    details = ""


def check_signature(slot: str, given: UserFunction, settings: Mapping[str, Any]) -> None:
    arguments = SLOTS[slot]
    if not callable(given.function):
        raise InputError(f"{slot} {given.name} is no function; define it as def name({', '.join(arguments)})")
    try:
        signature = inspect.signature(given.function)
    except ValueError:  # compiled code need not have one
        return
    own = list(signature.parameters.values())
    taken = [p.name for p in own[: len(arguments)] if p.kind is not p.KEYWORD_ONLY]
    if (len(taken) < len(arguments) and not any(p.kind is p.VAR_POSITIONAL for p in own)) or settings.keys() & taken:
        raise InputError(f"{slot} {given.name} must take ({', '.join(arguments)}), and then its settings")
    known = [p.name for p in own if p.name not in taken]
    for key in () if any(p.kind is p.VAR_KEYWORD for p in own) else settings.keys() - known:
        raise InputError(f"{given.name} has no setting {show(key)}; {suggest(key, known) if known else 'it has none'}")
    try:
        signature.bind(*arguments, **settings)
    except TypeError as error:
        fix = f"it gets ({', '.join(arguments)}), so give a setting a default, or set operators.{given.name}.NAME"
        raise InputError(f"{slot} {given.name}: {error}; {fix}") from None


@contextmanager
def seeded_globally(seed: int) -> Iterator[None]:
    """So that a seed also fixes operators that draw from `random`, as DEAP's do, or from `np.random`."""
    own = np.random.default_rng([seed, 1]).integers(2**32, size=4)
    with _RANDOM_LOCK:
        before = random.getstate(), np.random.get_state()
        random.seed(own.tobytes())
        np.random.seed(own)
        try:
            yield
        finally:
            random.setstate(before[0])
            np.random.set_state(before[1])


class UserOperator:
    """It is called as the slot's built-in operators are, with rows."""

    def __init__(self, slot: str, given: UserFunction, settings: Mapping[str, Any], pool: Pool) -> None:
        self._slot, self._function, self._settings, self._pool = slot, given.function, settings, pool
        self._title, self._layout = f"{slot} {given.name}", Layout.of(pool)

    def __call__(self, rows: Rows, other: Any = None) -> Any:
        try:
            if self._slot == "selection":
                return self._choose([rows], other, other)
            return self._choose([rows, other], len(rows)) if self._slot == "replacement" else self._vary(rows)
        except BrokenChromosomeError as error:
            raise InputError(f"{self._title} broke a chromosome: {error}") from None

    def _vary(self, rows: Rows) -> None:
        pool, improving = self._pool, self._slot == "improvement"
        for group in rows.reshape(len(rows), -1).tolist() if len(rows) else ():
            if pool.run.meter.expired:
                break
            own = [Chromosome(pool, row, self._layout, True) for row in group]
            returned = self._call(*own)
            # DEAP's operators return their arguments. Anything else was meant as the result, and would be lost.
            if returned is not None and any(each not in own for each in self._listed(returned, [None])):
                raise InputError(f"{self._title} returned a result; change the chromosome in place, and return nothing")
            if improving:
                check(pool.genes, np.array(group))
                pool.evaluate(np.array(group))
        check(pool.genes, rows.ravel())

    def _choose(self, groups: list[Rows], count: int, *more: int) -> Rows:
        given = [[Chromosome(self._pool, row, self._layout, False) for row in rows.tolist()] for rows in groups]
        row_of = dict(zip((own for group in given for own in group), np.concatenate(groups).tolist(), strict=True))
        chosen = [row_of.get(own) for own in self._listed(self._call(*map(list, given), *more), [])]
        if len(chosen) != count or None in chosen:
            what = "something else" if None in chosen or not chosen else len(chosen)
            raise InputError(f"{self._title} must return a list of {count} of the chromosomes it is given, not {what}")
        return np.array(chosen)

    @staticmethod
    def _listed(returned: object, otherwise: list[None]) -> list[Any]:
        """The chromosomes in it, with None for anything else."""
        if isinstance(returned, Chromosome):
            return [returned]
        if isinstance(returned, list | tuple) or (isinstance(returned, np.ndarray) and returned.ndim):
            return [own if isinstance(own, Chromosome) else None for own in returned]
        return otherwise

    def _call(self, *arguments: object) -> object:
        try:
            return self._function(*arguments, self._pool.rng, **self._settings)
        except BrokenChromosomeError:
            raise
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)[1:]
            place = [f" at {f.filename}, line {f.lineno}" for f in frames if f.filename == frames[0].filename][-1:]
            failure = OperatorError(f"{self._title} raised {error!r}{''.join(place)}")
            failure.details = "".join(traceback.format_exception(error))
            raise failure from error
