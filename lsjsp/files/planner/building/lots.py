"""How many lots a job may have where its file does not say."""

from collections.abc import Collection
from dataclasses import replace

from lsjsp.files.account import Account
from lsjsp.model.shop.instance import Instance
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Operation
from lsjsp.model.values import Time

_SPARE_LOTS = 2
_MOST_FOR_WINDOWS = 200  # lots
_UNLIMITED = 10**15


def with_default_lots(instance: Instance, names: Collection[str], account: Account) -> Instance:
    """Return an instance in which the named jobs may have a few more lots than their sizes and the windows call for."""
    if not names:
        return instance
    windows = {machine: _longest_window(instance, machine) for machine in instance.machines}

    def units_in_a_window(option: Operation) -> int:
        window = windows[option.machine]
        if not window or not option.unit_time:
            return _UNLIMITED
        return int((window - option.setup) // option.unit_time) * option.units_per_cycle

    def max_lots(job: Job) -> int:
        fitting = min(max(map(units_in_a_window, step.options)) for step in job.operations)
        for_windows = min(_lots_of_at_most(fitting, job), _MOST_FOR_WINDOWS)
        return max(_lots_of_at_most(job.max_lot_size or _UNLIMITED, job), for_windows) + _SPARE_LOTS

    jobs = [replace(job, max_lots=max_lots(job)) if job.name in names else job for job in instance.jobs]
    counts = sorted({job.max_lots for job in jobs if job.name in names})
    most = f"{counts[0]} to {counts[-1]}" if len(counts) > 1 else counts[0]
    account.note(f"where max_lots is not given, a job may have up to {most} lots; instance.max_lots sets it")
    return replace(instance, jobs=jobs)


def _longest_window(instance: Instance, machine: str) -> Time | None:
    if machine in instance.outside:
        return None
    if machine not in instance.calendars:
        return instance.shift_length
    return max((end or _UNLIMITED) - begin for begin, end in instance.calendars[machine].windows)


def _lots_of_at_most(units: int, job: Job) -> int:
    size = units // job.lot_multiple * job.lot_multiple
    return -(-job.demand // size) if size > 0 else 1
