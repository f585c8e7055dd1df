"""Rounds of local search that all begin from the best solution so far."""

import numpy as np

from lsjsp.solvers.ga.local_search import LocalSearch


class Descent:
    """Where relaxed starts are used, some searches begin from a new one of those instead."""

    def __init__(self, local_search: LocalSearch, rng: np.random.Generator) -> None:
        self._local_search = local_search
        self._rng = rng
        self._first_worker_relaxes = True

    def while_it_gains(self) -> bool:
        """Run a round. Return whether another should follow: while the effort is still growing, or after a gain."""
        pace = self._local_search.pace
        if self._is_over() or pace.is_last_round:
            return False
        was_growing = pace.is_growing
        return self._round() or was_growing

    def to_the_end(self) -> bool:
        """Run a round, the last of which takes all that is left of the budget. Return False once that is spent."""
        if self._is_over():
            return False
        self._round()
        return True

    def _is_over(self) -> bool:
        return self._local_search.run.done or self._local_search.pace.is_exhausted

    def _round(self) -> bool:
        """Return whether the round has improved the best solution."""
        local_search, rng = self._local_search, self._rng
        run, relaxed_share = local_search.run, local_search.settings.sketch_share
        best = run.best
        assert best
        count = min(local_search.workers.count, run.meter.evaluations_left)
        relaxes = [False] * count
        if local_search.uses_relaxed_starts:
            relaxes = [self._first_worker_relaxes, *(rng.random(count - 1) < relaxed_share)]
        run.count(count)
        starts = [None if is_relaxed else best for is_relaxed in relaxes]
        children = local_search.improve_round(starts, rng, takes_all=local_search.pace.is_last_round)
        # The first worker takes relaxed starts for as long as those gain, and again when the best does not.
        first_has_gained = bool(children) and children[0].rank < best.rank
        self._first_worker_relaxes = first_has_gained == relaxes[0] or rng.random() < relaxed_share
        return run.best is not best
