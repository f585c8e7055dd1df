"""Estimates of how heavily the machines are loaded, so that a search can aim its moves at the bottleneck."""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.rng import portable_power
from lsjsp.solvers.core.shop.arrays import Shop, unit_rates

_STEEPNESS = 8  # a weight is a machine's load, as a share of the highest, to this power


def bottleneck_weights(shop: Shop) -> Array:
    """Return a weight for each machine, which is 1 on the bottleneck and falls steeply with the load."""
    operations = shop.operations[:-1]
    jobs = shop.jobs[operations["job"]]
    shares = open_shares(shop)
    # A stage needs its demand processed and its fewest setups, and each of its operations stands for a part of that.
    stage_setups = operations["setup"] * jobs["fewest_lots"]
    work = (unit_rates(shop) * jobs["demand"] + stage_setups) / jobs["lots"]
    loads = np.bincount(operations["machine"], work, shop.machine_count) / shares
    loads[shop.machines["is_outside"] > 0] = 0
    if shop.has_alternatives:
        loads = _shared_among_alternatives(shop, loads)

    # A machine counts as no less loaded than a resource that it needs, whose load is the setups of all its users.
    setups = stage_setups / jobs["lots"] / shares[operations["machine"]]
    option_of_use = np.repeat(np.arange(len(shop.options)), shop.options["uses"])
    for resource, count in enumerate(shop.resources["count"].tolist()):
        is_user = np.isin(operations["option"], option_of_use[shop.uses["resource"] == resource])
        np.maximum.at(loads, operations["machine"][is_user], setups[is_user].sum() / count)
    return portable_power(loads / (loads.max() or 1), _STEEPNESS)


def open_shares(shop: Shop) -> Array:
    """Return the share of the time for which each machine is open. It is 1 unless a calendar repeats."""
    if not shop.has_calendars:
        return np.ones(shop.machine_count)
    calendars = shop.calendars.machines[: shop.machine_count]
    return np.where(calendars["period"] > 0, calendars["capacity"] / calendars["period"].clip(1), 1.0)


def _shared_among_alternatives(shop: Shop, loads: Array) -> Array:
    """Return the loads averaged over the machines of each stage, and then over the stages of each machine."""
    machines = shop.options["machine"]
    stages = np.repeat(np.arange(len(shop.stages)), shop.stages["options"])
    stage_loads = np.bincount(stages, loads[machines]) / shop.stages["options"]
    option_counts = np.bincount(machines, minlength=shop.machine_count)
    return np.bincount(machines, stage_loads[stages], shop.machine_count) / option_counts.clip(1)
