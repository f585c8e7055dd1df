"""Searching a simpler shop in place of the true one, so that a rule which costs little does not rule out a search."""

from collections.abc import Callable

import numpy as np

from lsjsp.model.ticks.goal import NO_BOUND
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution, best_of, decode
from lsjsp.solvers.core.shop.arrays import Prices, Shop
from lsjsp.solvers.core.shop.record_types import NO_LIMIT
from lsjsp.solvers.search.base import Search

_MAKESPAN_ALONE = Prices(makespan=1, only_makespan=True)
# After the share `_TRIAL` of its effort, a search stops if it is worse than its rival by more than `_TOLERANCE`.
_TRIAL = 0.2
_TOLERANCE = 0.02


class StandIn(Search):
    """Another search works on a simpler shop. Each of its gains is translated, and judged by the true rules.

    With a `rival`, the search stops early unless it comes close to that solution, which it cannot do where a rule
    that was left out binds.
    """

    def __init__(
        self, search: Search, translate: Callable[[Solution], Solution], rival: Solution | None = None
    ) -> None:
        self._search = search
        self._translate = translate
        self._rival = rival
        self._translated_value = search.value
        self._best = translate(search.best())
        self.stride = search.stride

    @classmethod
    def warm_up(cls) -> None:
        """Do nothing, since it has no kernels."""

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        """Let the other search go on."""
        rival = self._rival
        is_misled = (
            rival
            and progress > _TRIAL
            and self._best.rank > (rival.excess, rival.value + _TOLERANCE * abs(rival.value))
        )
        if is_misled or self._best.rank <= (0, bound):
            return 0
        spent = self._search.advance(evaluations, progress, NO_BOUND)
        if self._search.value != self._translated_value:
            self._translated_value = self._search.value
            self._best = best_of(self._best, self._translate(self._search.best()))
        return spent

    @property
    def value(self) -> int | None:
        """Return the objective of the best translated solution, if that is a schedule."""
        return None if self._best.excess else self._best.value

    def best(self) -> Solution:
        """Return the best translated solution."""
        return self._best


def always_open(shop: Shop) -> Shop:
    """Return the shop with the plain makespan as its objective, and without the rules that tabu search lacks."""
    return shop._replace(
        prices=_MAKESPAN_ALONE,
        shift_length=0,
        must_fit_windows=False,
        has_calendars=False,
        has_resources=False,
        has_hours=False,
        has_waits=False,
        has_tight_waits=False,
        chooses_starts=False,
        is_coupled=shop.has_links or shop.forbids_idling or shop.has_outside_work,
    )


def in_shop(shop: Shop, solution: Solution) -> Solution:
    """Decode a solution of one shop in another that has the same operations."""
    starts = _starts_within_waits(shop, solution) if shop.has_waits else solution.start
    by_start = solution.order[np.argsort(starts[solution.order], kind="stable")]
    return decode(shop, by_start, solution.sizes, solution.choice)


def _starts_within_waits(shop: Shop, solution: Solution) -> Array:
    """Return the starts, with each step put off until the next step waits no longer than it may.

    The decoder would put such a step off too, but in its old place on the machine, where it holds up all behind it.
    """
    operations = shop.operations[solution.order]
    longest_waits = shop.stages["longest_wait"][operations["stage"]]
    is_limited = (longest_waits < NO_LIMIT) & (operations["before"] != shop.no_operation)
    waiting = solution.order[is_limited]
    steps_before = operations["before"][is_limited]
    lengths = (solution.end - solution.start)[steps_before]
    longest_leads = lengths + operations["lag"][is_limited] + longest_waits[is_limited]
    starts = solution.start.copy()
    while (starts[waiting] - starts[steps_before] > longest_leads).any():  # once for each wait in a chain
        starts[steps_before] = np.maximum(starts[steps_before], starts[waiting] - longest_leads)
    return starts
