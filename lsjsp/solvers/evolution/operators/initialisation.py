"""Initialisations. Each is given rows of random genes, and may change them."""

import numpy as np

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
    if not pool.run.ticks.whole_routes:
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


@Declaration(
    warm_ups=lambda ticks: [*([warm_up_dispatch] if not ticks or ticks.whole_routes else []), warm_up_decoding]
)
def usual(pool: Pool, rows: Rows) -> None:
    """Leave the genes random; but with variable lots, which take many times as long to evolve, dispatch a tenth."""
    random(pool, rows)
    if pool.run.ticks.whole_routes:
        dispatch(pool, rows, share=0.1)
