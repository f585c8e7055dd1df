"""The two tables of setups that depend on what a machine did before: changeovers and reconfigurations.

Each is first gathered in the user's times, which help to decide the tick, and then counted in ticks.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsjsp.model import limits
from lsjsp.model.shop.instance import Instance, configurations
from lsjsp.model.ticks.units import Count
from lsjsp.model.values import Time

# By machine, from and to. From None is from the initial configuration.
ReconfigurationTimes = dict[tuple[str, str | None, str | None], Time]
ConfigurationNumbers = dict[tuple[str, str | None], int]  # by machine and configuration


def changeover_tables(
    instance: Instance, jobs_by_machine: dict[str, list[int]], machine_count: int
) -> dict[str, NDArray[Any]]:
    """Return, for each machine in use that has changeovers, those among the jobs that may use it."""
    if jobs_by_machine.keys() & instance.changeovers.keys():
        slots = machine_count * len(instance.jobs) ** 2
        limits.within(slots, limits.CHANGEOVER_SLOTS, "changeovers under seqdep (all machines in use × jobs²)")
    return {
        machine: _changeovers_among(instance, machine, jobs)
        for machine, jobs in jobs_by_machine.items()
        if machine in instance.changeovers
    }


def representative_times(table: NDArray[Any]) -> list[Time]:
    """Return times with the same maximum and common unit as a table, which may have millions of entries."""
    if table.dtype == object:
        every_time: list[Time] = table.ravel().tolist()
        return every_time
    return [int(np.gcd.reduce(table, None)), int(table.max())]


def changeover_matrix(
    tables: dict[str, NDArray[Any]],
    jobs_by_machine: dict[str, list[int]],
    machine_numbers: dict[str, int],
    job_count: int,
    count: Count,
) -> NDArray[np.int64] | None:
    """Return the changeovers in ticks, as `Ticks.changeover` has them, or None if there are no tables."""
    if not tables:
        return None
    matrix = np.zeros((len(machine_numbers), job_count + 1, job_count), np.int64)
    first_setup_row = job_count
    for machine, table in tables.items():
        jobs = jobs_by_machine[machine]
        cells = np.ix_([*jobs, first_setup_row], jobs)
        matrix[machine_numbers[machine]][cells] = _table_in_ticks(table, count)
    return matrix


def reconfiguration_times(instance: Instance) -> ReconfigurationTimes:
    """Return the time of every change of configuration, on the machines where any change takes time."""
    used = configurations(instance)
    limits.within(sum(map(len, used.values())), limits.CONFIGURATIONS, "configurations")
    times: ReconfigurationTimes = {}
    for machine, names in used.items():
        machine_times: ReconfigurationTimes = {}
        for source in (None, *names):
            for target in names:
                machine_times[machine, source, target] = instance.reconfigurations[machine].time(source, target)
        if any(machine_times.values()):
            times.update(machine_times)
    return times


def number_configurations(times: ReconfigurationTimes) -> ConfigurationNumbers:
    """Return a number for each configuration that a machine may change to, counting from 1 over all machines."""
    targets = dict.fromkeys((machine, target) for machine, _, target in times)
    return {target: number for number, target in enumerate(targets, 1)}


def reconfiguration_matrix(
    times: ReconfigurationTimes, numbers: ConfigurationNumbers, count: Count
) -> NDArray[np.int64] | None:
    """Return the reconfigurations in ticks, as `Ticks.reconfiguration` has them, or None if there are none."""
    if not times:
        return None
    size = len(numbers) + 1
    matrix = np.zeros((size, size), np.int64)
    for (machine, source, target), time in times.items():
        matrix[numbers.get((machine, source), 0), numbers[machine, target]] = count(time)
    return matrix


def _changeovers_among(instance: Instance, machine: str, jobs: list[int]) -> NDArray[Any]:
    """Return a machine's changeovers among these jobs, with the first setups as the last row.

    The first setups follow the job that the machine ran last, if there is one.
    """
    changeovers = instance.changeovers[machine]
    state = instance.machine_states.get(machine)
    first_setups = changeovers.initial
    if state:
        for number, job in enumerate(instance.jobs):
            if job.name == state.job:
                first_setups = changeovers.matrix[number]
                break
    rows = [changeovers.matrix[job] for job in jobs]
    return np.array([*rows, first_setups])[:, jobs]


def _table_in_ticks(table: NDArray[Any], count: Count) -> Any:
    if table.dtype == object:
        return np.frompyfunc(count, 1, 1)(table)
    # For a table of whole numbers, `count` takes only the representative times.
    divisor = int(np.gcd.reduce(table, None))
    return table // max(1, divisor) * count(divisor)
