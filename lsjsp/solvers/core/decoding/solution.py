"""A decoded solution, how to get one from genes, and the schedule that it stands for."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.schedules.schedule import Schedule, Task
from lsjsp.model.ticks.ticks import Ticks
from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.compiled.records import INDEX
from lsjsp.solvers.core.decoding.arranging import arrange_order
from lsjsp.solvers.core.decoding.functions import LARGEST_TERM
from lsjsp.solvers.core.decoding.objective import Terms
from lsjsp.solvers.core.decoding.placing import place_order
from lsjsp.solvers.core.decoding.timetable import new_timetable
from lsjsp.solvers.core.shop.arrays import Shop, is_ordered_by_stage, processing_times, with_options
from lsjsp.solvers.core.shop.callbacks import raise_any_failure

RELAXED = 2**62  # the excess that marks a solution as relaxed


class Solution(NamedTuple):
    """A solution has lot sizes, machines and times in ticks. A job's used lots come first, numbered as they start."""

    order: Array  # the operations of the used lots, by their starts unless the shop `is_ordered_by_stage`
    sizes: Array  # by lot; 0 if it is not used
    choice: Array  # by operation: its option
    start: Array  # by operation: when it takes its lot, which is after its setup if setups are detached
    end: Array  # by operation
    setup: Array  # by operation: the length of its setup, with any changeover and reconfiguration
    makespan: int
    value: int  # of the objective
    excess: int  # by how much it breaks windows, hours, waits, deadlines and the user's constraint; 0 in a schedule
    terms: Terms  # what each measure adds to the value

    @property
    def rank(self) -> tuple[int, int]:
        """Return the key that sorts better solutions first."""
        return self.excess, self.value

    @property
    def is_relaxed(self) -> bool:
        """Return whether the times come from a relaxation, so that this is a start for packing and no schedule."""
        return self.excess == RELAXED


def decode(shop: Shop, genes: Array, sizes: Array, choice: Array | None = None, by_number: bool = False) -> Solution:
    """Return the solution in which each operation, in the order of the genes, starts as early as it can.

    `genes` is any permutation of operations that includes those of the used lots. Without a `choice`, operations keep
    their options in `shop`. Lots that may not overtake go `by_number`, or else as they reach their first step.
    Under a longest wait or earliness, starts are put off where they must be, or where that pays.
    """
    if choice is not None:
        shop = with_options(shop, choice)
    table = new_timetable(shop)
    order = genes.astype(INDEX)
    length = arrange_order(shop, order, sizes, table, by_number)
    order = order[:length]
    makespan, terms, excess, violation = place_order(shop, order, sizes, table)
    raise_any_failure(shop.functions.measure, shop.functions.constraint)

    by_time = order[np.argsort(table.start[order], kind="stable")]
    if not is_ordered_by_stage(shop):
        order = by_time
    old_lot, old_operation = _renumbering(shop, by_time)
    new_operation = np.empty(len(shop.operations), INDEX)
    new_operation[old_operation] = np.arange(len(shop.operations))
    return Solution(
        order=new_operation[order],
        sizes=sizes[old_lot],
        choice=shop.operations["option"][old_operation],
        start=table.start[old_operation],
        end=table.end[old_operation],
        setup=table.setup[old_operation],
        makespan=makespan,
        value=sum(terms),
        excess=excess + violation,
        terms=terms,
    )


def _renumbering(shop: Shop, by_time: Array) -> tuple[Array, Array]:
    """Return the old number of every lot and of every operation, once each job's lots are numbered as they start."""
    position = np.full(len(shop.operations), len(by_time))  # so that unused lots come last
    position[by_time] = np.arange(len(by_time))
    first_operation = shop.lots["first_operation"].astype(np.int64)
    old_lot = np.lexsort((position[first_operation], shop.lots["job"]))
    old_operation = np.arange(len(shop.operations))
    old_operation[:-1] += np.repeat(first_operation[old_lot] - first_operation, shop.lots["steps"])
    return old_lot, old_operation


def operation_lengths(shop: Shop, solution: Solution) -> Array:
    """Return the working time of each operation in the solution's order, with its setup."""
    return (processing_times(shop, solution.choice, solution.sizes) + solution.setup)[solution.order]


def lengths_in_house(shop: Shop, solution: Solution) -> Array:
    """Return the lengths of the operations that hold a machine, or of all if none does. Lead times would dwarf them."""
    lengths = operation_lengths(shop, solution)
    if not shop.has_outside_work:
        return lengths
    is_in_house = shop.machines["is_outside"][shop.options["machine"][solution.choice[solution.order]]] == 0
    return lengths[is_in_house] if is_in_house.any() else lengths


def mean_length(shop: Shop, solution: Solution) -> float:
    """Return the mean working time of an operation in the house, but at least 1."""
    return max(1.0, float(lengths_in_house(shop, solution).mean()))


def stage_middles(shop: Shop, solution: Solution) -> Array:
    """Return for each stage the mean time at which its units are worked on."""
    operations = shop.operations[solution.order]
    sizes = solution.sizes[operations["lot"]]
    middles = (solution.start + solution.end)[solution.order] / 2
    return np.bincount(operations["stage"], sizes * middles) / np.bincount(operations["stage"], sizes)


def missed_deadlines(shop: Shop, solution: Solution) -> Array:
    """Return by job how long after its deadline it is complete. That is 0 for all jobs of an owner but its last."""
    jobs = shop.jobs
    completions = jobs["finished"].copy()
    np.maximum.at(completions, jobs["carrier"][shop.operations["job"][solution.order]], solution.end[solution.order])
    is_carrier = jobs["carrier"] == np.arange(len(jobs))
    return np.where(is_carrier, (completions - jobs["deadline"]).clip(0), 0)


def task_times(ticks: Ticks, shop: Shop, solution: Solution) -> Iterator[tuple[int, int, int]]:
    """Yield when each operation in the order begins its setup, begins processing, and ends. None begins in a break."""
    order = solution.order
    machines = shop.options["machine"][solution.choice[order]].tolist()
    setups = solution.setup[order].tolist()
    works = processing_times(shop, solution.choice, solution.sizes)[order].tolist()
    ends = solution.end[order].tolist()
    for machine, setup, work, end in zip(machines, setups, works, ends, strict=True):
        may_pause = solution.excess == 0 and not ticks.must_fit_window(machine)
        windows = ticks.calendars[machine] if may_pause else None
        if windows is None:
            yield end - work - setup, end - work, end
        else:
            worked_by_start = windows.worked_before(end) - work
            start = min(end, windows.moment_of(worked_by_start, latest=True))
            setup_start = min(start, windows.moment_of(worked_by_start - setup, latest=True))
            yield setup_start, start, end


def overdue_operations(ticks: Ticks, shop: Shop, solution: Solution) -> Array:
    """Return the operations that wait for longer than they may."""
    if not shop.has_waits:
        return solution.order[:0]
    times = np.array(list(task_times(ticks, shop, solution._replace(excess=0))))
    begins = times[:, 1] if shop.has_detached_setups else times[:, 0]
    operations = shop.operations[solution.order]
    waits = begins - solution.end[operations["before"]] - operations["lag"]
    return solution.order[waits > shop.stages["longest_wait"][operations["stage"]]]


def to_schedule(problem: Problem, shop: Shop, solution: Solution) -> Schedule:
    """Return a solution in the instance's names and units."""
    ticks = ticks_of(problem)
    order = solution.order
    operations = shop.operations[order]
    lots = operations["lot"]
    times = np.array(list(task_times(ticks, shop, solution)), np.int64)
    starts = times[:, 1] if shop.has_detached_setups else times[:, 0]
    lot_numbers = _lot_numbers(shop, operations, starts)[lots]
    steps = order - shop.lots["first_operation"][lots] + shop.jobs["first_step"][operations["job"]]
    options = solution.choice[order] - shop.stages["first_option"][operations["stage"]]

    columns = (operations["owner"], lot_numbers, steps, options, solution.sizes[lots], times)
    tasks = []
    for owner, lot_number, step, option, size, moments in zip(*(column.tolist() for column in columns), strict=True):
        job = problem.instance.jobs[owner]
        chosen = job.operations[step].options[option]
        setup_start, start, end = map(ticks.to_time, moments)
        task = Task(
            job=job.name,
            lot=lot_number,
            step=step + 1,
            machine=chosen.machine,
            quantity=size,
            setup_start=setup_start,
            start=start,
            end=end,
            configuration=chosen.configuration,
        )
        tasks.append(task)
    return Schedule(tasks)


def _lot_numbers(shop: Shop, operations: Array, starts: Array) -> Array:
    """Return each lot's number in a schedule, given the records of the used operations and their starts.

    The lots of one pool count from 1 as they start. A pool is a job of the instance, or with variable lots one step.
    """
    is_first_step = operations["before"] == shop.no_operation
    lots = operations["lot"][is_first_step]
    pools = shop.jobs["pool"][operations["job"][is_first_step]]
    ranking = np.lexsort((starts[is_first_step], pools))
    sorted_pools = pools[ranking]
    pool_begins = sorted_pools.searchsorted(sorted_pools)
    numbers = np.zeros(len(shop.lots), np.int64)
    numbers[lots[ranking]] = 1 + np.arange(len(ranking)) - pool_begins
    return numbers


def penalised_values(ticks: Ticks, excess: Array | int, values: Array) -> Array:
    """Return values in the problem's units, as floats. With an excess, they are higher than any valid schedule's."""
    highest_value = ticks.ceiling(ticks.horizon) + (2 * LARGEST_TERM if ticks.goal.function else 0)
    penalty = 2.0 * (highest_value + 1)  # for each tick of excess
    numerator, denominator = ticks.goal.tick.as_integer_ratio()
    return np.asarray((penalty * excess + values) * numerator / denominator)


def best_of(*solutions: Solution) -> Solution:
    """Return the first solution with the least excess, and among those with the least value."""
    return min(solutions, key=lambda solution: solution.rank)
