"""Initialisations. Each is given rows of random genes, and may change them."""

from lsjsp.solvers.construction.dispatch import warm_up_dispatch
from lsjsp.solvers.construction.priority_rules import random_dispatch
from lsjsp.solvers.evolution.declaration import Declaration
from lsjsp.solvers.evolution.pool import Pool, Rows, warm_up_decoding
from lsjsp.solvers.settings import Share


@Declaration(warm_ups=lambda ticks: [warm_up_decoding])
def random(pool: Pool, rows: Rows) -> None:
    """Leave the genes random."""


@Declaration(warm_ups=lambda ticks: [warm_up_dispatch, warm_up_decoding])
def dispatch(pool: Pool, rows: Rows, share: Share = 1.0) -> None:
    """Give that share of the chromosomes equal lots, in the order of a noisy priority rule."""
    pool.open_genes(rows)
    for row in rows[pool.rng.random(len(rows)) < share].tolist():
        if not pool.run.meter.expired:
            pool.encode(random_dispatch(pool.run.shop, pool.rng), row)
