"""Initialisations. Each is given rows of random genes, and may change them."""

import numpy as np

from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.construction.dispatch import warm_up_dispatch
from lsjsp.solvers.construction.priority_rules import random_dispatch
from lsjsp.solvers.evolution.declaration import Declaration
from lsjsp.solvers.evolution.pool import Pool, Rows, warm_up_decoding
from lsjsp.solvers.settings import Share


@Declaration(warm_ups=lambda ticks: [warm_up_decoding])
def random(pool: Pool, rows: Rows) -> None:
    """Leave the genes random. With variable lots, give all steps of a job the same lots, in the order of its route.

    Lots that are drawn anew for each step would nearly all wait for material, and no evolution recovers from that.
    """
    if not (pool.run.ticks.whole_routes and pool.has_key_for_each_lot):
        return
    shop, genes = pool.shop, pool.genes
    jobs = shop.jobs[shop.lots["job"]]
    first_steps = shop.lots["job"] - jobs["section"]
    first_twins = shop.jobs["first_lot"][first_steps] + np.arange(len(shop.lots)) - jobs["first_lot"]  # by lot
    genes.keys[rows] = genes.keys[rows][:, first_twins]
    chains = first_twins[shop.operations["lot"][:-1]]
    along_routes = np.argsort(chains, kind="stable")
    for row in rows.tolist():
        genes.sequence[row, np.argsort(chains[genes.sequence[row]], kind="stable")] = along_routes


@Declaration(warm_ups=lambda ticks: [warm_up_dispatch, warm_up_decoding])
def dispatch(pool: Pool, rows: Rows, share: Share = 1.0) -> None:
    """Give that share of the chromosomes equal lots, in the order of a noisy priority rule."""
    pool.open_genes(rows)
    for row in rows[pool.rng.random(len(rows)) < share].tolist():
        if not pool.run.meter.expired:
            pool.encode(random_dispatch(pool.run.shop, pool.rng), row)


def _needs_dispatches(ticks: Ticks | None) -> bool:
    """Return whether a problem, or any, has variable lots or a constraint of the user's."""
    return ticks is None or bool(ticks.whole_routes or ticks.functions.constraint)


@Declaration(warm_ups=lambda ticks: [*([warm_up_dispatch] if _needs_dispatches(ticks) else []), warm_up_decoding])
def usual(pool: Pool, rows: Rows) -> None:
    """Leave the genes random, but dispatch a tenth where random genes take far too long to become good or valid."""
    random(pool, rows)
    if _needs_dispatches(pool.run.ticks):
        dispatch(pool, rows, share=0.1)
