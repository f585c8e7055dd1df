"""Changeovers that cost what the plain setups do, so that `basic` and `seqdep` can be compared fairly."""

from collections import defaultdict
from dataclasses import replace
from statistics import fmean

from lsjsp.instances.dice import Dice
from lsjsp.model.shop.instance import Changeovers, Instance


def with_matched_changeovers(shop: Instance, spread: float, dice: Dice) -> Instance:
    """Return the shop with changeovers that only add a dependence on the sequence.

    A job's first setup on a machine, its changeover after itself, and the mean of its changeovers after the machine's
    other jobs all equal its plain setup there. Those others lie within the share `spread` of it.
    """
    setups = _plain_setups(shop)
    tables = {machine: _table(setups[machine], len(shop.jobs), spread, dice) for machine in shop.machines}
    return replace(shop, name=f"{shop.name}_matched", changeovers=tables)


def _plain_setups(shop: Instance) -> dict[str, dict[int, int]]:
    """Return the setups by machine and job. A job that may come at several steps gets the mean of their setups."""
    found: dict[str, dict[int, list[float]]] = {machine: defaultdict(list) for machine in shop.machines}
    for number, job in enumerate(shop.jobs):
        for step in job.operations:
            for option in step.options:
                found[option.machine][number].append(float(option.setup))
    return {machine: {job: round(fmean(times)) for job, times in by_job.items()} for machine, by_job in found.items()}


def _table(setups: dict[int, int], job_count: int, spread: float, dice: Dice) -> Changeovers:
    initial = [setups.get(job, 0) for job in range(job_count)]
    matrix = [list(initial) for _ in range(job_count)]
    for job, setup in setups.items():
        others = dice.shuffled(other for other in setups if other != job)
        # What one previous job adds, another saves, so the mean stays exact. An odd one out keeps the plain setup.
        for longer, shorter in zip(others[::2], others[1::2], strict=False):
            difference = dice.between(0, round(spread * setup))
            matrix[longer][job] += difference
            matrix[shorter][job] -= difference
    return Changeovers(initial, matrix)
