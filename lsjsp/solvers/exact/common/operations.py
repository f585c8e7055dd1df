"""The operations of an exact model, and what the rules decide of their order.

A job here is a route of `Ticks`. Every lot that it may use has an operation at each step.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations

from lsjsp.model.bounds.steps import step_loads
from lsjsp.model.ticks.routes import Option, SetupRange
from lsjsp.model.ticks.ticks import Ticks


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Op:
    """One lot of a job at one step."""

    index: int  # the operation's number in the kernels
    job: int
    lot: int  # within the job
    step: int
    lag: int  # until the lot arrives: the release, or the transfer from the step before
    longest_wait: int | None  # from that arrival until it begins
    head: int  # the least time before the operation
    tail: int  # the least time after it
    previous_step: "Op | None"  # of the same lot
    previous_lot: "Op | None"  # at the same step
    is_last_step: bool
    completes_job: bool  # no work on its units follows, in any route of its job of the instance
    ordered: bool  # the job's lots pass every step in the house in the order of their numbers
    flexible: bool  # the step has alternative machines
    side_by_side: bool  # lots may be at the step at once: it has alternative machines, or an outside one

    def __str__(self) -> str:
        return f"{self.job + 1}.{self.lot + 1}.{self.step + 1}"


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Visit:
    """An operation on one of the machines that it may use."""

    op: Op
    option: Option
    option_index: int  # the option's number in the kernels
    setup: SetupRange

    @property
    def machine(self) -> int:
        """Return the number of the machine that is visited."""
        return self.option.machine

    def __str__(self) -> str:
        return f"{self.op}m{self.machine + 1}" if self.op.flexible else str(self.op)


def visits_by_operation(ticks: Ticks) -> dict[Op, list[Visit]]:
    """Return the visits of every operation, in the kernels' order: job by job, lot by lot, step by step."""
    visits: dict[Op, list[Visit]] = {}
    first_option = 0
    for op in _operations(ticks):
        route = ticks.routes[op.job]
        if op.previous_lot:  # the lots of a step share its options
            first_option = visits[op.previous_lot][0].option_index
        options = route.steps[op.step].options
        setups = ticks.setups[op.job][op.step]
        visits[op] = [
            Visit(op=op, option=option, option_index=first_option + k, setup=setups[k])
            for k, option in enumerate(options)
        ]
        first_option += len(options)
    return visits


def _operations(ticks: Ticks) -> list[Op]:
    ops: list[Op] = []
    for job, (route, loads) in enumerate(zip(ticks.routes, step_loads(ticks), strict=True)):
        step_count = len(route.steps)
        # With variable lots a job's routes follow each other, and only the last one completes it.
        last_route = ticks.last_routes[route.job]
        is_last_section = job == last_route or not ticks.routes[last_route].section
        # Lots are numbered as they start, which says nothing of their later order if they start outside.
        is_ordered = ticks.is_ordered(job) and not ticks.may_go_outside(route.steps[0])
        for lot in range(route.max_lots):
            for step, load in enumerate(loads):
                op = Op(
                    index=len(ops),
                    job=job,
                    lot=lot,
                    step=step,
                    lag=route.steps[step].lag,
                    longest_wait=route.steps[step].longest_wait,
                    head=load.head,
                    tail=load.tail,
                    previous_step=ops[-1] if step > 0 else None,
                    previous_lot=ops[-step_count] if lot > 0 else None,
                    is_last_step=step == step_count - 1,
                    completes_job=step == step_count - 1 and is_last_section,
                    ordered=is_ordered,
                    flexible=len(route.steps[step].options) > 1,
                    side_by_side=len(route.steps[step].options) > 1 or ticks.may_go_outside(route.steps[step]),
                )
                ops.append(op)
    return ops


def by_machine(visits: Iterable[Visit]) -> list[list[Visit]]:
    """Return the visits of each machine that has any."""
    machines: dict[int, list[Visit]] = defaultdict(list)
    for visit in visits:
        machines[visit.machine].append(visit)
    return list(machines.values())


def by_step(ops: Iterable[Op]) -> dict[tuple[int, int], list[Op]]:
    """Return the operations under their job and step, where they differ only in their lot."""
    steps: dict[tuple[int, int], list[Op]] = defaultdict(list)
    for op in ops:
        steps[op.job, op.step].append(op)
    return steps


def always_before(first: Op, second: Op) -> bool:
    """Return whether the rules, and numbering the lots as they start, fix this order on a machine in the house."""
    if first.job != second.job or first is second or first.lot > second.lot or first.step > second.step:
        return False
    return first.lot == second.lot or first.step == 0 or first.ordered


def possible_neighbours(visits: list[Visit]) -> Iterator[tuple[Visit, Visit]]:
    """Yield the pairs of one machine's visits in which the second may directly follow the first."""
    for pair in combinations(visits, 2):
        for first, second in (pair, pair[::-1]):
            if _may_directly_precede(first.op, second.op):
                yield first, second


def _may_directly_precede(first: Op, second: Op) -> bool:
    if first is second or always_before(second, first):
        return False
    skips_a_lot = first.step == second.step and second.lot > first.lot + 1
    return not (skips_a_lot and not first.flexible and always_before(first, second))


def needs_ranks(ticks: Ticks, visits: Iterable[Visit]) -> bool:
    """Return whether some operation may take no time, so that times cannot order it, and yet its order matters."""
    without_processing = [visit for visit in visits if visit.option.unit_time == 0]
    if ticks.rules.has_detached_setups:
        return bool(without_processing)
    order_matters = ticks.sequence_dependent or ticks.rules.forbids_intermingling or ticks.has_links
    return order_matters and any(visit.setup.least == 0 for visit in without_processing)
