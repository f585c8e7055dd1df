"""`solver=ga_vns`: after Fan, Zhang, Shen and Gao (2023). The best member gets a neighbourhood search and two MILPs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution
from lsjsp.solvers.core.shop.arrays import Shop
from lsjsp.solvers.evolution.algorithm import PopulationSize
from lsjsp.solvers.evolution.catalogue import Settings, built_in, warm_up_variation
from lsjsp.solvers.evolution.declaration import Declaration
from lsjsp.solvers.evolution.loop import LoopSettings
from lsjsp.solvers.evolution.pool import Pool, Rows, warm_up_decoding
from lsjsp.solvers.linear.lot_sizes import resized
from lsjsp.solvers.literature.programs import WithPrograms, backend_of, refusal_of_programs
from lsjsp.solvers.literature.published_ga import PublishedGA
from lsjsp.solvers.settings import Effort, Share

_NEIGHBOURHOODS = ("near_insertion", "machine", "creep", "swap", "inversion")
_NODES = 20  # of one MILP


class _MILPLedger:
    """The seconds that the MILPs have taken, and the best solution that they have been given."""

    def __init__(self, pool: Pool) -> None:
        self.seconds = 0.0
        self.best_rank: tuple[float, float] = (math.inf, math.inf)


@Declaration(refusal=refusal_of_programs, warm_ups=lambda ticks: [warm_up_variation, warm_up_decoding])
def vns(pool: Pool, rows: Rows, samples: int = 141, milp_share: Share = 0.15, backend: str = "highs") -> None:
    """Descend through five mutations, `samples` neighbours at a time, and resize what is then better than ever.

    A narrow MILP resizes the costliest job. If that gains nothing, a wide one resizes all. Under a budget of seconds,
    the MILPs get `milp_share` of the time at the most.
    """
    run, ledger = pool.run, pool.memory(_MILPLedger)
    for row in rows.tolist():
        _descend(pool, row, samples)
        found = pool.solution(row)
        began = run.seconds
        seconds = milp_share * began - ledger.seconds if run.meter.by_clock else math.inf
        if milp_share and seconds > 0 and found.rank < ledger.best_rank:
            solver = backend_of(pool, backend)
            better = resized(run, found, solver, _costliest_job(run.shop, found), nodes=_NODES, seconds=seconds)
            if better is found:
                better = resized(run, found, solver, nodes=_NODES, seconds=seconds)
            pool.adopt(row, better)
            ledger.seconds += run.seconds - began
            ledger.best_rank = better.rank


def _descend(pool: Pool, row: int, samples: int) -> None:
    """Go back to the first neighbourhood after each gain, and on to the next otherwise."""
    names = [name for name in _NEIGHBOURHOODS if name != "machine" or pool.shop.has_alternatives]
    neighbours = pool.spare_rows(vns, samples)
    number = 0
    while number < len(names):
        mutation = built_in(pool, names[number])
        for batch in pool.batches(samples):
            pool.copy(np.full(len(neighbours[batch]), row), neighbours[batch])
            mutation.apply(neighbours[batch])
            pool.evaluate(neighbours[batch])
        has_gained = pool.accept(pool.best(neighbours, 1), np.array([row]))[0]
        number = 0 if has_gained else number + 1


def _costliest_job(shop: Shop, solution: Solution) -> Array:
    """Return a mask of the steps of the job that is latest by its weight, or else that ends last."""
    jobs = shop.jobs
    ends = np.zeros(len(jobs))
    np.maximum.at(ends, shop.operations["job"][solution.order], solution.end[solution.order])
    costs = jobs["tardiness_price"] * np.maximum(0, ends - jobs["due"]) + jobs["flow_price"] * ends
    return np.asarray(jobs["root"] == jobs["root"][np.lexsort((ends, costs))[-1]])


@dataclass(frozen=True, kw_only=True)
class NeighbourhoodGA(WithPrograms, PublishedGA):
    """After every `interval` generations, the best member is improved by `vns` or by annealing, drawn at random."""

    name = "ga_vns"

    population_size: PopulationSize = 7
    diversification_threshold: Effort = 60
    dispatched: Share = 0.22
    crossover_rate: Share = 0.68
    mutation_rate: Share = 0.81
    tournament_size: int = 17
    interval: int = 82
    improvement: Any = ("vns", "annealing")
    improvement_rate: Share = 0.0
    samples: int = 186
    annealing_evaluations: Effort = 190_000
    milp_share: Share = 0.025

    def loop_settings(self, ticks: Ticks) -> LoopSettings:
        """Return the settings of the loop."""
        return replace(super().loop_settings(ticks), improved_elite=1)

    def operator_defaults(self, shop: Shop) -> Mapping[str, Settings]:
        """Return the operators' settings that follow from the method's."""
        of_vns = {"samples": self.samples, "milp_share": self.milp_share, "backend": self.backend}
        of_annealing = {"evaluations": self.annealing_evaluations}
        return {**super().operator_defaults(shop), "vns": of_vns, "annealing": of_annealing}
