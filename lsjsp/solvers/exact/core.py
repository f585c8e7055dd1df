"""What the MILP and the constraint model have in common: all but the order on the machines.

docs/reference/exact.md states it. Used lots come first. An unused lot takes no time, and rides at the end of the lot
before it. Every variable is hinted as it is made, since CP-SAT makes poor use of a hint that misses one.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from lsjsp.model.lots import ceil_div
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.exact.clock import Clock
from lsjsp.solvers.exact.hint import Hint
from lsjsp.solvers.exact.material import End, Supply, add_arrivals, add_link
from lsjsp.solvers.exact.operations import Op, Visit, always_before, by_machine, needs_ranks, operations, possible_arcs
from lsjsp.solvers.exact.scaling import Scale
from lsjsp.solvers.exact.sums import Model, Sum, total

Arcs = dict[tuple[Visit | None, Visit], Sum]  # whether the second directly follows the first, or is the first of all
_MOST_ENDS = 12  # steps on a machine, up to which the model chooses its first and its last
_M = TypeVar("_M", bound=Model)


class Core(ABC, Generic[_M]):
    """`watch` is called often while the model is built, and may raise to give up."""

    def __init__(self, model: _M, run: Run, scale: Scale, watch: Callable[[], None]) -> None:
        self.model, self._ticks, self._scale, self._watch = model, run.ticks, scale, watch
        self._horizon, self._visits = scale.horizon + scale.slack, operations(run.ticks)
        self._ops = ops = list(self._visits)
        self._depth = {job: i * len(ops) for i, job in enumerate(run.ticks.suppliers_first)}
        self._hint = hint = Hint(run, ops)
        self._clocks = [Clock(model, windows, scale) if windows else None for windows in run.ticks.calendars]
        name, top = "makespan" if run.ticks.goal.only_makespan else "objective", scale.ceiling + int(scale.margin / 50)
        self._objective = model.variable(name, min(run.bound, top), top, hint.value, unit=scale.value)
        self._size: list[Sum] = []
        self._used: list[Sum] = []
        self._add_lots(run)
        self._start = [self._time(f"start_{op}", hint.start[op.index], op.head, op.tail) for op in ops]
        self._present: dict[Visit, Sum] = {}
        self._work: dict[Visit, Sum] = {}
        self._worked: dict[Visit, Sum] = {}  # the working time before it, where it may pause
        for op in ops:
            self._add_options(op, int(run.shop.jobs["largest"][op.job]))
        ranked = needs_ranks(run.ticks, self._visits)
        self._rank = [model.variable(f"rank_{op}", 0, len(ops), hint.rank[op.index], False) for op in ops if ranked]
        self._setup = {visit: visit.setup.least * present for visit, present in self._present.items()}
        chained = run.ticks.sequence_dependent or run.ticks.rules.together or ranked
        machines = [(visits, self._add_arcs(visits) if chained else {}) for visits in by_machine(self._visits)]
        self._take, self._end = zip(*map(self._add_times, ops), strict=True)
        self._makespan = self._objective if run.ticks.goal.only_makespan else self._time("makespan", hint.makespan)
        model.require(self._makespan >= run.ticks.finished)
        self._add_routes()
        self._add_arrivals()
        self._add_links(run)
        for visits, arcs in machines:
            self._sequence(visits, arcs)
            if run.ticks.rules.gapless:
                self._forbid_idling(arcs)
            least = min(visit.op.head for visit in visits) + min(visit.op.tail for visit in visits)
            model.require(self._makespan >= total(map(self._length, visits)) + least)
            if run.ticks.goal.makespan and all(
                not own.op.flexible and (own.op.ordered or not own.op.step) for own in visits
            ):
                self._add_first_and_last(visits)
        if not run.ticks.goal.only_makespan or run.caps:
            model.require(self._objective >= total(terms := self._terms()))
            for term, cap in zip(terms, run.caps, strict=False):
                if cap is not None:
                    model.require(term <= cap)

    @abstractmethod
    def _sequence(self, visits: list[Visit], arcs: Arcs) -> None:
        """Keep one machine's operations apart, and in the order of their arcs if they have any."""

    @abstractmethod
    def _pinned(self, name: str, moment: Sum) -> Sum:
        """The same time, as a variable if the solver needs one."""

    def _open_order(self, a: Op, b: Op) -> Sum | None:
        """Whether `a` is before `b`, where the model has a variable for that."""
        return None

    def answer(self, values: Sequence[float]) -> tuple[list[float], list[int], list[int]]:
        """A solution's lot sizes, its operations in order, and their options."""

        def when(op: Op) -> tuple[float, float, int]:
            if self._rank:
                return self._rank[op.index].value(values), 0, 0
            take, end = (times[op.index].value(values) / self._scale.time for times in (self._take, self._end))
            digits = 2 if self._scale.exact else 4
            if self._ticks.linked or self._ticks.resources:  # both are taken in the order of time
                return round(take, digits), round(end, digits), self._depth[op.job] + op.step
            # Midpoints keep their order when a tolerance lets two operations overlap a little.
            return round(take + end, digits), op.step, op.lot

        chosen = [max(visits, key=lambda v: self._present[v].value(values)).number for visits in self._visits.values()]
        return [size.value(values) for size in self._size], [op.index for op in sorted(self._ops, key=when)], chosen

    def _time(self, name: str, hint: float, head: int = 0, tail: int = 0) -> Sum:
        latest = max(0, self._horizon - tail)
        return self.model.variable(name, min(head, latest), latest, int(hint), False, self._scale.time)

    def _length(self, visit: Visit) -> Sum:
        return self._setup[visit] + self._work[visit]

    def _step_of(self, visit: Visit) -> tuple[int, int]:
        return self._ticks.step_of(visit.op.job, visit.op.step)

    def _pauses(self, op: Op) -> bool:
        return not self._ticks.rules.fits and any(self._clocks[visit.option.machine] for visit in self._visits[op])

    def _add_lots(self, run: Run) -> None:
        model, first = self.model, 0
        for j, (route, job) in enumerate(zip(run.ticks.routes, run.shop.jobs, strict=True)):
            largest, hints = int(job["largest"]), self._hint.sizes[first : first + route.lots]
            unit = self._scale.lot(largest)
            for number, hint in enumerate(hints):
                name = f"{j + 1}_{number + 1}"
                size = model.variable(f"size_{name}", 0, largest, hint, unit=unit)
                used = Sum(constant=1) if number < job["fewest"] else model.variable(f"used_{name}", 0, 1, hint > 0)
                model.require(size >= route.smallest * used)
                model.require(size <= largest * used)
                if number:
                    model.require(used <= self._used[-1])
                self._size.append(size)
                self._used.append(used)
            model.equate(total(self._size[first:]), route.demand)
            if route.multiple > 1 and route.lots > 1:
                self._add_multiples(j, self._size[first:], hints, largest)
            if run.ticks.rules.equal:
                top = model.variable(f"largest_{j + 1}", 0, largest, max(hints), unit=unit)
                for size, used in zip(self._size[first:], self._used[first:], strict=True):
                    model.require(size <= top)
                    model.require(size >= top - route.multiple, used)
            first += route.lots

    def _add_multiples(self, job: int, sizes: list[Sum], hints: list[int], largest: int) -> None:
        """One lot carries the demand's remainder."""
        model, route = self.model, self._ticks.routes[job]
        remainder, most, carriers = route.demand % route.multiple, largest // route.multiple, []
        for number, (size, hint) in enumerate(zip(sizes, hints, strict=True), 1):
            packs = model.variable(
                f"packs_{job + 1}_{number}", 0, most, hint // route.multiple, unit=self._scale.lot(most)
            )
            carriers.append(model.variable(f"odd_{job + 1}_{number}", 0, min(1, remainder), hint % route.multiple > 0))
            model.equate(size, route.multiple * packs + remainder * carriers[-1])
        model.equate(total(carriers), min(1, remainder))

    def _add_options(self, op: Op, largest: int) -> None:
        model, visits, size, used = self.model, self._visits[op], self._size[op.lot], self._used[op.lot]
        amounts = []
        for visit in visits:
            present, amount = used, size
            if op.flexible:
                there = self._hint.present(visit)
                present = model.variable(f"on_{visit}", 0, 1, there)
                hint, unit = there * self._hint.sizes[op.lot], self._scale.lot(largest)
                amount = model.variable(f"units_{visit}", 0, largest, hint, False, unit)
                model.require(amount <= largest * present)
                model.require(amount >= self._ticks.routes[op.job].smallest * present)
            self._present[visit] = present
            self._work[visit] = visit.option.unit * self._cycles(visit, amount, largest)
            amounts.append(amount)
        if op.flexible:
            model.equate(total(self._present[visit] for visit in visits), used)
            model.equate(total(amounts), size)

    def _cycles(self, visit: Visit, units: Sum, largest: int) -> Sum:
        if (cycle := visit.option.cycle) == 1:
            return units
        most, hint = ceil_div(largest, cycle), ceil_div(int(units.value(self.model.hints)), cycle)
        count = self.model.variable(f"cycles_{visit}", 0, most, hint, unit=self._scale.lot(most))
        self.model.require(cycle * count >= units)
        self.model.require(cycle * count <= units + (cycle - 1) * self._present[visit])
        return count

    def _add_arcs(self, visits: list[Visit]) -> Arcs:
        """Arcs chain the operations that are on a machine; each one's setup is that of its arc."""
        model, hint = self.model, self._hint
        sure = [visit.op for visit in visits if not visit.op.flexible]
        firsts = [(None, b) for b in visits if not any(always_before(a, b.op) for a in sure)]
        arcs: Arcs = {}
        entering: dict[Visit, list[Sum]] = defaultdict(list)
        entries: dict[tuple[int, int], list[Sum]] = defaultdict(list)  # into a step's lots, from anything else
        for a, b in (*firsts, *possible_arcs(visits)):
            self._watch()
            arcs[a, b] = arc = model.variable(f"next_{a}_{b}" if a else f"first_{b}", 0, 1, hint.follows(a, b))
            previous, own = (a.op.job, a.op.step) if a else None, (b.op.job, b.op.step)
            change = self._ticks.reconfiguring(a.option if a else None, b.option)
            entering[b].append(arc * (self._ticks.setup(previous, *own, b.option) + change))
            entries[self._step_of(b)] += [arc] * (not a or self._step_of(a) != self._step_of(b))
        for visit in visits if self._ticks.sequence_dependent else ():
            hinted = hint.setup[visit.op.index] * hint.present(visit)
            self._setup[visit] = model.variable(f"setup_{visit}", 0, visit.setup.most, hinted, False, self._scale.time)
            model.equate(total(entering[visit]), self._setup[visit])
        for ways in entries.values() if self._ticks.rules.together else ():
            model.require(total(ways) <= 1)
        return arcs

    def _add_first_and_last(self, visits: list[Visit]) -> None:
        """A machine's load lies between its first operation and its last, whose head and tail grow with their lots."""
        model, hint, steps = self.model, self._hint, defaultdict[tuple[int, int], list[Op]](list)
        for visit in visits:
            steps[visit.op.job, visit.op.step].append(visit.op)
        if len(steps) > _MOST_ENDS:
            return
        spans = []
        for last, side in enumerate(("first", "last")):
            ops = [lots[-last] for lots in steps.values()]
            times = [self._makespan - self._end[op.index] if last else self._start[op.index] for op in ops]
            lead = (max if last else min)(ops, key=lambda op: hint.rank[op.index])
            spans.append(
                self._time(f"{side}_m{visits[0].option.machine + 1}", times[ops.index(lead)].value(model.hints))
            )
            picks = [model.variable(f"is_{side}_{op}", 0, 1, op is lead) for op in ops]
            model.equate(total(picks), 1)
            model.require(
                spans[-1] >= total(p * (op.tail if last else op.head) for op, p in zip(ops, picks, strict=True))
            )
            for op, pick, time in zip(ops, picks, times, strict=True):
                model.require(spans[-1] >= time, pick)
                for other in ops:
                    if order := self._open_order(*((other, op) if last else (op, other))):
                        model.require(pick <= order)
        model.require(self._makespan >= total([*spans, *map(self._length, visits)]))

    def _add_times(self, op: Op) -> tuple[Sum, Sum]:
        """When it takes its lot, and when it ends."""
        self._watch()
        model, visits, start, detached = self.model, self._visits[op], self._start[op.index], self._ticks.rules.detached
        setup, work = total(self._setup[visit] for visit in visits), total(self._work[visit] for visit in visits)
        for visit in visits:
            if (free := self._ticks.state(visit.option.machine).free) > op.head:
                model.require(start >= free, self._present[visit])
        if not self._pauses(op):
            end = self._pinned(f"end_{op}", start + setup + work)
            self._add_windows(op, start, end)
            return start + setup if detached else start, end
        end = self._time(f"end_{op}", self._hint.end[op.index])
        take = self._time(f"take_{op}", self._hint.take[op.index]) if detached else start
        model.require(take >= start + setup * detached)
        model.require(end >= take + work + setup * (not detached))
        for visit in visits:
            present, length, ready = self._present[visit], self._length(visit), start + self._setup[visit]
            if clock := self._clocks[visit.option.machine]:
                begins = clock.working_time(f"worked_{visit}", self._hint.end[op.index], int(length.value(model.hints)))
                self._worked[visit] = begins
                model.require(begins + length <= clock.capacity)
                model.require(start <= clock.latest(f"start_{visit}", begins), present)
                model.require(end >= clock.earliest(f"end_{visit}", begins + length), present)
                ready = clock.latest(f"take_{visit}", begins + self._setup[visit]) if detached else ready
            if detached:
                model.require(take <= ready, present)
        return take, end

    def _add_windows(self, op: Op, start: Sum, end: Sum) -> None:
        model, length, plain = self.model, self._ticks.shift, []
        for visit in self._visits[op] if self._ticks.rules.fits else ():
            if clock := self._clocks[visit.option.machine]:
                shortest = visit.setup.least + visit.option.work(self._ticks.routes[op.job].smallest)
                clock.fit(str(visit), start, end, self._present[visit], shortest)
            else:
                plain.append(self._present[visit])
        if plain:
            shift = model.variable(f"shift_{op}", 0, self._horizon // length, self._hint.start[op.index] // length)
            model.require(start >= length * shift)
            for present in plain if len(plain) < len(self._visits[op]) else [Sum(constant=1)]:
                model.require(end <= length * (shift + 1) + self._scale.slack - self._scale.spare, present)

    def _add_routes(self) -> None:
        model = self.model
        for op in self._ops:
            o = op.index
            if op.step or op.lag:
                model.require(self._take[o] >= (self._end[o - 1] if op.step else Sum()) + op.lag)
            if op.step and self._rank:
                model.require(self._rank[o] >= self._rank[o - 1] + 1)
            if op.step == len(self._ticks.routes[op.job].steps) - 1:
                model.require(self._makespan >= self._end[o])
            if op.twin is not None and op.step == 0 and op.flexible:  # lots are numbered as they start
                model.require(self._take[o] >= self._take[op.twin])
                if self._rank and self._ticks.routes[op.job].links:
                    model.require(self._rank[o] >= self._rank[op.twin] + 1)

    def _add_arrivals(self) -> None:
        taken = defaultdict[int, Sum](Sum)
        for op in (op for op in self._ops if op.step == 0):
            taken[op.job] += self._size[op.lot]
            add_arrivals(self.model, str(op), self._ticks.routes[op.job].arrivals, taken[op.job], self._take[op.index])

    def _add_links(self, run: Run) -> None:
        routes, steps = run.ticks.routes, defaultdict[tuple[int, int], list[Op]](list)
        for op in self._ops:
            steps[op.job, op.step].append(op)

        def ends(ops: list[Op], moments: Sequence[Sum]) -> list[End]:
            rank = self._rank
            return [End(str(op), self._size[op.lot], moments[op.index], rank[op.index] if rank else None) for op in ops]

        for job, route in enumerate(routes):
            for link in route.links:
                lasts = [op for own in link.suppliers for op in steps[own, len(routes[own].steps) - 1]]
                stock = [
                    End(f"stock{k}", Sum(constant=units), Sum(constant=time - link.lag), None)
                    for k, (time, units) in enumerate(link.stock)
                ]
                largest = max([*run.shop.jobs["largest"][link.suppliers].tolist(), *(units for _, units in link.stock)])
                in_order = len(lasts) == 1 or (always_before(*lasts[:2]) and not lasts[0].flexible)
                in_order = in_order and link in route.lone_links
                supply = Supply(ends(lasts, self._end) + stock, in_order, largest, self._scale.lot(largest))
                add_link(self.model, link, supply, ends(steps[job, 0], self._take), self._watch)

    def _forbid_idling(self, arcs: Arcs) -> None:
        for (a, b), arc in arcs.items():
            if a and self._step_of(a) == self._step_of(b):
                dated = a in self._worked
                begins = self._worked[b] if dated else self._end[b.op.index] - self._length(b)
                ends = self._worked[a] + self._length(a) if dated else self._end[a.op.index]
                self.model.require(begins <= ends, arc)

    def _lots(self) -> Sum:
        """Each job's most at any step."""
        used, first = defaultdict[int, list[Sum]](list), 0
        for route in self._ticks.routes:
            count, counts = total(self._used[first : first + route.lots]), used[route.job]
            counts.append(counts.pop() + count if counts and not route.section else count)
            first += route.lots
        for job, counts in used.items():
            if len(counts) > 1:
                hint = int(max(count.value(self.model.hints) for count in counts))
                most = self.model.variable(
                    f"lots_{job + 1}", 0, self._ticks.routes[self._ticks.last_routes[job]].lots, hint
                )
                for count in counts:
                    self.model.require(most >= count)
                counts[:] = [most]
        return total(count for (count,) in used.values())

    def _terms(self) -> list[Sum]:
        """What each of the six measures adds to the objective, at the least."""
        model, goal = self.model, self._ticks.goal
        energy = [goal.busy[visit.option.machine] * self._length(visit) for visit in self._setup]
        of_jobs: dict[str, list[Sum]] = defaultdict(list)
        for machine, (price, clock) in enumerate(zip(goal.idle, self._clocks, strict=True)):
            if price and clock:
                worked = clock.working_time(f"worked_m{machine + 1}", self._hint.makespan)
                model.require(self._makespan <= clock.latest(f"m{machine + 1}", worked))
            energy.append(price * (worked if price and clock else self._makespan))
        lasts: dict[int, list[int]] = defaultdict(list)
        for op in self._ops:
            route = self._ticks.routes[op.job]
            carrier = self._ticks.last_routes[route.job]
            ending = op.step == len(route.steps) - 1 and (op.job == carrier or not self._ticks.routes[carrier].section)
            lasts[carrier] += [op.index] * ending
        for j, ends in lasts.items():
            # Flow time is what lies past the release, as tardiness is what lies past the due date.
            route = self._ticks.routes[j]
            starts = (("flow", goal.flow[j], route.release), ("late", goal.late[j], goal.due[j]))
            for name, price, since in (term for term in starts if term[1]):
                least = max(0, route.finished - since)
                past = self._time(f"{name}_{j + 1}", max(least, *(self._hint.end[o] - since for o in ends)), least)
                for o in ends:
                    model.require(past >= self._end[o] - since)
                of_jobs[name].append(price * past)
        setups, lots = goal.setup * total(self._setup.values()), goal.lot * self._lots()
        late, flow = total(of_jobs["late"]) + goal.past_late, total(of_jobs["flow"]) + goal.past_flow
        return [goal.makespan * self._makespan, late, flow, setups, lots, total(energy)]
