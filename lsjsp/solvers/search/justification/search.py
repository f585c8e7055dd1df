"""Annealing for the makespan with resources, on machines that never close, with fixed lots and machines.

Where resources are short nearly every path is critical, and a move shifts all that follows it. So a short stretch of
the order is rearranged between two justified `sides`, which prices a move exactly whatever the shop's size. The
stretch passes through the order forwards, then backwards, as in the double justification of Valls, Ballestín and
Quintanilla (2005). A move also pays for every path that is nearly the longest, which leads across plateaus.
"""

from typing import NamedTuple

import numpy as np

from lsjsp.solvers.core.compiled.by_reference import by_reference
from lsjsp.solvers.core.compiled.jit import Array, inline, kernel, signed
from lsjsp.solvers.core.compiled.records import INDEX, INTEGER, record
from lsjsp.solvers.core.compiled.rng import metropolis_accepts, random_below, random_fraction
from lsjsp.solvers.core.decoding.solution import Solution, decode, mean_length
from lsjsp.solvers.core.shop.arrays import Shop, with_options
from lsjsp.solvers.core.shop.features import Measure, Rule
from lsjsp.solvers.search.base import Search, Support, tiny_start
from lsjsp.solvers.search.justification.parameters import JustificationParameters
from lsjsp.solvers.search.justification.sides import Tasks, new_tasks, put, take_back

_STRETCH = (2.0, 12, 48)  # operations for each machine, at the least, and at the most
_ADVANCE, _MOVES = 4, 24  # operations that the stretch goes on by, and the moves that are tried at each place
_NEAR = 2.0  # mean lengths of an operation, within which a path counts as nearly the longest
_ON_MACHINE, _RIGID = 0.8, 0.3  # of the moves: past a neighbour on the machine; leaving other machines as they are
# `at` is the stretch's first position, or -1 before a pass. `others` is the longest path that does not touch it.
_TALLY = record(
    at=INTEGER, mirrored=INTEGER, stamp=INTEGER, best=INTEGER, makespan=INTEGER, others=INTEGER, paths=INTEGER
)


@by_reference
class _Walk(NamedTuple):
    order: Array  # in the direction of the pass
    before: Array
    behind: Array
    trial: Array  # the side before the cut, with the stretch added
    draft: Array
    held: Array
    marks: Array  # by place in a side, and then by lane
    paths: Array  # the places that the stretch touches
    ends: Array  # of the operations in the trial
    best_order: Array
    best_start: Array
    tally: Array
    stretch: int
    near: int


def takes_justification(shop: Shop) -> bool:
    """Whether it knows the problem's rules and objective."""
    changing = (
        shop.has_changeovers
        or shop.has_setup_families
        or shop.has_detached_setups
        or shop.forbids_intermingling
        or shop.has_links
    )
    return (
        shop.has_resources
        and shop.prices.only_makespan
        and not (shop.must_fit_windows or shop.has_calendars or shop.has_work_under_way or changing)
    )


class Justifier(Search):
    """Cools from `hot` to `cold`, in mean lengths of an operation."""

    support = Support(
        rules=(
            Rule.RELEASES_AND_TRANSFERS
            | Rule.ALTERNATIVE_MACHINES
            | Rule.CYCLES
            | Rule.SIZE_LIMITS
            | Rule.EQUAL_LOTS
            | Rule.FIXED_LOT_COUNTS
            | Rule.OVERTAKING
            | Rule.RESOURCES
        ),
        measures=Measure.MAKESPAN,
        needs=Rule.RESOURCES,
    )
    stride = 12_000

    def __init__(self, shop: Shop, start: Solution, rng: Array, parameters: JustificationParameters) -> None:
        hot, cold = parameters.first_temperature, parameters.last_temperature
        self._shop = shop = with_options(shop, start.choice)
        self._start, self._rng, self._tasks, length = start, rng, new_tasks(shop, start), mean_length(shop, start)
        self._hot, self._cold, size = hot * length, cold * length, self._tasks.size
        stretch = int(np.clip(_STRETCH[0] * shop.machine_count, *_STRETCH[1:]))
        self._walk = _Walk._make(
            (
                start.order.copy(),
                *np.zeros((3, size), np.int64),
                *np.zeros((2, stretch), INDEX),
                np.zeros(size + 2 * len(shop.operations), np.int64),
                np.zeros(size, INDEX),
                np.zeros(len(shop.operations), np.int64),
                start.order.copy(),
                start.start.copy(),
                np.array([(-1, 0, 0, start.makespan, start.makespan, 0, 0)], _TALLY),
                stretch,
                max(1, int(_NEAR * length)),
            )
        )

    @classmethod
    def warm_up(cls) -> None:
        """Compile the kernel."""
        cls(*tiny_start(), JustificationParameters()).advance(0, 0.0, 0)

    def advance(self, evaluations: int, progress: float, bound: int) -> int:
        temperature = self._hot * (self._cold / self._hot) ** progress
        return _anneal(self._shop, self._tasks, self._walk, self._rng, evaluations, temperature, bound)

    @property
    def value(self) -> int | None:
        return int(self._walk.tally[0]["best"])

    def best(self) -> Solution:
        order, starts = self._walk.best_order, self._walk.best_start
        return decode(self._shop, order[np.argsort(starts[order], kind="stable")], self._start.sizes)


@kernel
def _anneal(shop: Shop, own: Tasks, walk: _Walk, rng: Array, moves: int, temperature: float, bound: int) -> int:
    tally, done = walk.tally[0], 0
    while done < moves and tally.best > bound:
        if tally.at < 0:
            _begin_pass(shop, own, walk)
        stretch = walk.order[tally.at : tally.at + walk.stretch]
        _find_paths(own, walk, stretch)
        aim = tally.makespan - walk.near
        cost, tally.makespan = _price(own, walk, stretch, aim)
        for _ in range(min(_MOVES, moves - done)):
            done += 1
            if _propose(own, walk, stretch, rng):
                new, makespan = _price(own, walk, walk.draft[: len(stretch)], aim)
                if metropolis_accepts(rng, new - cost, temperature):
                    cost, tally.makespan = new, makespan
                    for i in range(len(stretch)):
                        stretch[i] = walk.draft[i]
                    if makespan < tally.best:
                        _keep(own, walk, tally.at + len(stretch))
        _go_on(own, walk)
    return done


@inline
def _begin_pass(shop: Shop, own: Tasks, walk: _Walk) -> None:
    tally = walk.tally[0]
    for i in range(own.size):
        walk.before[i] = walk.behind[i] = 0
    for i in range(len(walk.order) - 1, -1, -1):
        o = walk.order[i]
        op, task = shop.operations[o], own.tasks[o]
        task.lag = op.lag if tally.mirrored else shop.operations[op.after].lag
        if op.before == shop.no_operation and not tally.mirrored:
            walk.before[task.lot] = op.lag
        if i >= walk.stretch:
            task.lot_was, task.machine_was = walk.behind[task.lot], walk.behind[task.machine]
            task.end = walk.behind[task.lot] = put(own, walk.behind, o, task.lot_was + task.lag, tally.mirrored == 0)
    tally.at = 0


@inline
def _go_on(own: Tasks, walk: _Walk) -> None:
    """At the order's end, turn round: what ended last goes first."""
    tally, order, mirrored = walk.tally[0], walk.order, walk.tally[0].mirrored == 1
    for _ in range(min(_ADVANCE, len(order) - tally.at)):
        if tally.at + walk.stretch < len(order):
            take_back(own, walk.behind, order[tally.at + walk.stretch], not mirrored)
        task, held = own.tasks[order[tally.at]], 0
        task.end = put(own, walk.before, order[tally.at], walk.before[task.lot], mirrored)
        for k in range(task.first_hold, task.first_hold + task.holds):
            held = max(held, own.holds[k].length)
        task.key = task.end if mirrored or held == 0 else task.end - task.length + held
        walk.before[task.lot], tally.at = task.end + task.lag, tally.at + 1
    if tally.at == len(order):
        for i in range(len(order) // 2):
            order[i], order[len(order) - 1 - i] = order[len(order) - 1 - i], order[i]
        for i in range(1, len(order)):
            o, k = order[i], i
            while k > 0 and own.tasks[order[k - 1]].key < own.tasks[o].key:
                order[k], k = order[k - 1], k - 1
            order[k] = o
        tally.at, tally.mirrored = -1, 1 - tally.mirrored


@inline
def _find_paths(own: Tasks, walk: _Walk, stretch: Array) -> None:
    tally = walk.tally[0]
    tally.stamp, tally.paths, tally.others = tally.stamp + 1, 0, 0
    for o in stretch:
        task = own.tasks[o]
        _add_paths(walk, task.lot, task.lot)
        _add_paths(walk, task.machine, task.machine)
        for k in range(task.first_hold, task.first_hold + task.holds):
            _add_paths(walk, own.holds[k].first, own.holds[k].last)
    for place in range(own.size):
        if walk.marks[place] != tally.stamp:
            tally.others = max(tally.others, walk.before[place] + walk.behind[own.partner[place]])


@inline
def _add_paths(walk: _Walk, first: int, last: int) -> None:
    tally = walk.tally[0]
    for place in range(signed(first), signed(last) + 1 if walk.marks[first] != tally.stamp else 0):
        walk.paths[tally.paths], walk.marks[place] = place, tally.stamp
        tally.paths += 1


@inline
def _price(own: Tasks, walk: _Walk, stretch: Array, aim: int) -> tuple[float, int]:
    """The cost and the makespan with that stretch. A path costs the square of what it is longer than `aim`."""
    tally, trial, paths = walk.tally[0], walk.trial, walk.paths[: walk.tally[0].paths]
    for place in paths:
        trial[place] = walk.before[place]
    for o in stretch:
        task = own.tasks[o]
        walk.ends[o] = put(own, trial, o, trial[task.lot], tally.mirrored == 1)
        trial[task.lot] = walk.ends[o] + task.lag
    makespan, squares = tally.others, 0.0
    for place in paths:
        length = trial[place] + walk.behind[own.partner[place]]
        over = float(max(0, length - aim))
        makespan, squares = max(makespan, length), squares + over * over
    return makespan + squares / walk.near, makespan


@inline
def _propose(own: Tasks, walk: _Walk, stretch: Array, rng: Array) -> bool:
    """Write the stretch to the draft, with one operation moved past others, and with it all that must stay beyond."""
    tasks, marks, tally = own.tasks, walk.marks, walk.tally[0]
    at, target = random_below(rng, len(stretch)), random_below(rng, len(stretch))
    way, machine, rigid = 1 if target > at else -1, tasks[stretch[at]].machine, random_fraction(rng) < _RIGID
    if random_fraction(rng) < _ON_MACHINE:
        target = at + way
        while 0 <= target < len(stretch) and tasks[stretch[target]].machine != machine:
            target += way
    if target == at or not 0 <= target < len(stretch):
        return False
    for i in range(len(stretch)):
        walk.draft[i] = stretch[i]
    tally.stamp += 1
    held, free = 0, at
    for i in range(at, target + way, way):
        task, stamp = tasks[stretch[i]], tally.stamp
        if i == at or stamp in (marks[task.lot], marks[task.machine], marks[own.size + task.lane]):
            marks[task.lot] = marks[own.size + task.lane] = stamp
            marks[task.machine] = stamp if rigid and task.machine != machine else 0
            walk.held[held], held = stretch[i], held + 1
        else:
            walk.draft[free], free = stretch[i], free + way
    for k in range(held):
        walk.draft[free + k * way] = walk.held[k]
    return free != at


@inline
def _keep(own: Tasks, walk: _Walk, cut: int) -> None:
    """The schedule that was priced last, in the direction of time."""
    tally, count = walk.tally[0], len(walk.order)
    tally.best = tally.makespan
    for i in range(count):
        o = walk.order[i]
        task = own.tasks[o]
        end = task.end if i < tally.at else walk.ends[o] if i < cut else tally.makespan - task.end + task.length
        walk.best_start[o] = tally.makespan - end if tally.mirrored else end - task.length
        walk.best_order[count - 1 - i if tally.mirrored else i] = o
