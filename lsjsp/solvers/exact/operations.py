"""The operations of an exact model, and what the rules decide of their order."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

from lsjsp.model.bounds.steps import step_loads
from lsjsp.model.ticks import Option, SetupRange, Ticks


@dataclass(frozen=True, slots=True, eq=False)
class Op:
    """An operation, under the number that the kernels give it."""

    index: int
    job: int
    lot: int  # over all jobs
    number: int  # of the lot within its job
    step: int
    lag: int
    head: int
    tail: int
    twin: int | None  # the same step of the lot before
    ordered: bool  # its job's lots keep one order
    flexible: bool

    def __str__(self) -> str:
        return f"{self.job + 1}.{self.number + 1}.{self.step + 1}"


@dataclass(frozen=True, slots=True, eq=False)
class Visit:
    """An operation on one of its machines."""

    op: Op
    number: int  # of the option, as the kernels count them
    option: Option
    setup: SetupRange

    def __str__(self) -> str:
        return f"{self.op}m{self.option.machine + 1}" if self.op.flexible else str(self.op)


def operations(ticks: Ticks) -> dict[Op, list[Visit]]:
    ops: dict[Op, list[Visit]] = {}
    lot = first_option = 0
    for job, (route, loads) in enumerate(zip(ticks.routes, step_loads(ticks), strict=True)):
        for number in range(route.lots):
            first = first_option
            for s, (step, load) in enumerate(zip(route.steps, loads, strict=True)):
                twin = len(ops) - len(route.steps) if number else None
                kinds = ticks.ordered(job), len(step.options) > 1
                op = Op(len(ops), job, lot, number, s, step.lag, load.head, load.tail, twin, *kinds)
                ops[op] = [
                    Visit(op, first + k, option, ticks.setups[job][s][k]) for k, option in enumerate(step.options)
                ]
                first += len(step.options)
            lot += 1
        first_option = first
    return ops


def by_machine(ops: dict[Op, list[Visit]]) -> list[list[Visit]]:
    machines: dict[int, list[Visit]] = {}
    for visit in (visit for visits in ops.values() for visit in visits):
        machines.setdefault(visit.option.machine, []).append(visit)
    return list(machines.values())


def always_before(a: Op, b: Op) -> bool:
    """Whether the rules, and numbering the lots as they start, put `a` before `b` if they share a machine."""
    if a.job != b.job or a.index == b.index or a.number > b.number or a.step > b.step:
        return False
    return a.number == b.number or a.step == 0 or a.ordered


def possible_arcs(visits: list[Visit]) -> Iterator[tuple[Visit, Visit]]:
    """The pairs of one machine's visits that may follow each other directly."""
    for pair in combinations(visits, 2):
        for first, second in (pair, pair[::-1]):
            a, b = first.op, second.op
            skips_a_lot = a.step == b.step and b.number > a.number + 1 and not a.flexible and always_before(a, b)
            if a is not b and not always_before(b, a) and not skips_a_lot:
                yield first, second


def needs_ranks(ticks: Ticks, ops: dict[Op, list[Visit]]) -> bool:
    """Times cannot order operations that take none, and under these rules their order matters."""
    instant = [visit for visits in ops.values() for visit in visits if visit.option.unit == 0]
    if ticks.rules.detached:
        return bool(instant)
    return (ticks.sequence_dependent or ticks.rules.together or ticks.linked) and any(
        visit.setup.least == 0 for visit in instant
    )
