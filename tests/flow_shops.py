"""Tiny shops that mix links, resources, configurations and cycles with the older rules, and their optima.

Every decision is tried at every moment, and the cheapest way to the end is found by Dijkstra's algorithm. So nothing
here assumes that starting early is best, and no code is shared with the package's solvers, bounds or checker.
That simulation knows the rules of `timed_shops` too.
"""

import random
from collections import Counter
from dataclasses import replace
from functools import cache
from heapq import heappop, heappush
from itertools import count
from math import ceil
from typing import NamedTuple

from brute_force import splits
from helpers import VARIANTS
from mixed_shops import MEASURES, allowed, window_numbers

from lsjsp import (
    Alternatives,
    Calendar,
    Changeovers,
    Instance,
    Job,
    MachineState,
    Objective,
    Operation,
    Power,
    Problem,
    Reconfigurations,
    UnderWay,
)

PERIOD, REGULAR = 8, 16  # from then on, nothing but the calendars changes, and they repeat


def flow_problem(seed, room=5, most_jobs=3, most_units=3):
    """Return a random problem. `room` is the number of operations with all lots in use."""
    rng = random.Random(seed)
    machines, zeros = ["A", "B", "C"][: rng.randint(2, 3)], [0] * rng.choice([0, 0, 0, 2])

    def sometimes(value, default, chance=0.3):
        return value if rng.random() < chance else default

    def step():
        among = rng.sample(machines, sometimes(2, 1))
        options = [Operation(m, rng.choice([*zeros, 1, 1, 2]), rng.choice([*zeros, 0, 1, 2, 3])) for m in among]
        return Alternatives(options, sometimes(rng.randint(1, 3), 0, 0.2))

    jobs, free, total = [], [], rng.randint(1, min(room, most_jobs))
    for j in range(total):
        spare = room - (total - j - 1)
        lots = min(rng.choice([1, 2, 2, 3]), spare)
        steps = min(rng.choice([1, 2, 2, 3]), spare // lots)
        room -= steps * lots
        demand, needs, after = rng.randint(min(lots, most_units), most_units), {}, []
        for other in rng.sample(jobs, min(2, len(jobs))):
            if other.name in free and rng.random() < 0.5:
                demand = min(demand, other.demand)
                needs[other.name] = rng.randint(1, other.demand // demand)
                free.remove(other.name)
            elif rng.random() < 0.3:
                after.append(other.name)
        rules = {"min_lot_size": sometimes(2, 1, 0.1), "lot_multiple": sometimes(2, 1, 0.15)}
        rules |= {"release": sometimes(rng.randint(1, 6), 0), "weight": rng.choice([0, 1, 1, 2])}
        rules |= {"due": sometimes(rng.randint(0, 12), None, 0.7 if j else 1), "needs": needs, "after": after}
        jobs.append(Job(f"J{j}", demand, lots, [step() for _ in range(steps)], **rules))
        free.append(f"J{j}")
    rng.shuffle(jobs)

    def row():
        return [rng.choice([*zeros, 1, 1, 2, 4]) for _ in jobs]

    def calendar():
        windows = rng.choice([[(0, 6)], [(1, 8)], [(0, 3), (3, 8)], [(0, 2), (3, 7)]])
        return Calendar(windows, PERIOD, sometimes([(begin := rng.randint(0, 10), begin + rng.randint(1, 4))], []))

    tables = {machine: Changeovers(row(), [row() for _ in jobs]) for machine in machines[sometimes(1, 0) :]}
    calendars = {machine: calendar() for machine in machines if seed % 3 == 0 and rng.random() < 0.6}
    power = {machine: Power(rng.randint(1, 4), rng.randint(0, 2)) for machine in machines}
    instance = Instance(f"flow{seed}", machines, jobs, PERIOD, tables, calendars=calendars, power=power)
    variant = rng.choice([*VARIANTS, "basic", "seqdep"])
    weights = sometimes({name: rng.randint(1, 3) for name in rng.sample(MEASURES, 2)}, {"makespan": 1}, 0.4)
    return Problem(
        instance,
        variant,
        sometimes(True, False),
        lots=rng.choice(["variable", "variable", "variable", "consistent", "consistent", "equal"]),
        intermingling=sometimes(False, True, 0.15),
        detached=sometimes(True, False),
        setups="every_lot" if "seqdep" in variant else sometimes(rng.choice(["new_step", "new_job"]), "every_lot", 0.5),
        objective=Objective(**weights),
        idling="shifts" in variant or sometimes(False, True, 0.5),
    )


def equipped_problem(seed, *sizes):
    """Return a problem with resources, configurations and cycles."""
    problem, rng = flow_problem(seed, *sizes), random.Random(-seed)
    instance, resources = problem.instance, {"R": rng.choice([1, 1, 1, 2]), "T": 1}
    chances = {"R": rng.choice([0, 0.8, 1, 1]), "T": rng.choice([0, 0, 0.5])}
    changing, cycles = rng.sample(instance.machines, rng.choice([0, 0, 1, 2])), rng.choice([0, 0, 0.5])

    def options(old):
        uses = {name: rng.choice(["setup", "all"]) for name, chance in chances.items() if rng.random() < chance}
        kinds = rng.sample("xyz", 1 + (rng.random() < 0.2)) if old.machine in changing else [None]
        cycle = rng.randint(2, 3) if rng.random() < cycles else 1
        return [
            Operation(old.machine, old.unit_time + k, old.setup, configuration=kind, uses=uses, units_per_cycle=cycle)
            for k, kind in enumerate(kinds)
        ]

    def step(old):
        return Alternatives([new for option in old.options for new in options(option)], old.transfer)

    tables = {
        machine: Reconfigurations("x", {a: {b: rng.choice([0, 1, 2, 3]) for b in "xyz" if b != a} for a in "xyz"})
        for machine in changing
    }
    jobs = [replace(job, operations=map(step, job.operations)) for job in instance.jobs]
    return replace(problem, instance=replace(instance, jobs=jobs, resources=resources, reconfigurations=tables))


def working_problem(seed, *sizes):
    """Return a problem with units under way and machines at work, and with variant.setups beside changeovers."""
    problem, rng = (equipped_problem if seed % 2 else flow_problem)(seed, *sizes), random.Random(seed + 0.5)
    instance, late = problem.instance, [0, 0, 2, 5, 9]

    def begun(job):
        units, entries = rng.choice([0, job.demand, *[rng.randint(1, job.demand)] * 3]), []
        while units:
            entries.append(UnderWay(rng.randint(2, len(job.operations) + 1), rng.randint(1, units), rng.choice(late)))
            units -= entries[-1].quantity
        return replace(job, under_way=entries)

    def state(machine):
        job, free = rng.choice([None, *instance.jobs]), rng.choice(late)
        step = job and rng.choice([None, *range(1, len(job.operations) + 1)])
        holds = {"R": [(rng.randrange(free), free)]} if free and instance.resources and machine == "A" else {}
        return MachineState(free, job and job.name, step, holds=holds)

    states = {machine: state(machine) for machine in instance.machines if rng.random() < 0.6}
    instance = replace(instance, jobs=map(begun, instance.jobs), machine_states=states)
    return replace(problem, instance=instance, setups=rng.choice(["every_lot", "new_step", "new_job"]))


class Machine(NamedTuple):
    last: tuple | None = None  # the job and step
    closed: frozenset = frozenset()  # those that may not come back
    configuration: str | None = None
    option: Operation | None = None  # while it holds a task
    setup: int = 0  # left, as is the next
    work: int = 0
    size: int = 0  # 0 until it has taken its lot
    working: bool = False  # the task has had some working time
    group: int = 0  # the step at which its lot entered the route
    begun: bool = False  # it has had a task
    place: int | None = None  # of its lot among those of its group, once they have an order


class Waiting(NamedTuple):
    group: int
    size: int
    place: int | None
    arrives_in: int  # below 0 only while a longest wait runs


class Step(NamedTuple):
    begun: tuple = ()  # each lot's group and size
    waiting: tuple = ()
    done: int = 0  # units


def changed(values, i, value):
    return (*values[:i], value, *values[i + 1 :])


class Simulation:
    """A state is the time, the machines, all steps of all jobs, and the time less the largest tardiness so far.

    An outside machine appears once for each lot that it may get.
    """

    def __init__(self, problem):
        self.problem, self.prices, self.jobs = problem, problem.objective, problem.instance.jobs
        instance = problem.instance
        self.outside = instance.outside
        self.names = [name for name in instance.machines for _ in range(self.room_at(name))]
        self.steps = [(j, s) for j, job in enumerate(self.jobs) for s in range(len(job.operations))]
        self.index = {step: i for i, step in enumerate(self.steps)}
        self.last = {job.name: self.index[j, len(job.operations) - 1] for j, job in enumerate(self.jobs)}
        self.demands = {job.name: job.demand for job in self.jobs}
        shift = problem.shifts and PERIOD
        self.states = [instance.machine_states.get(m, MachineState()) for m in self.names]
        people = {
            name: [None] * units if isinstance(units, int) else units for name, units in instance.resources.items()
        }
        has_calendars = instance.calendars or any(map(any, people.values()))
        self.period = PERIOD if shift or has_calendars else 1
        self.regular = max(self.last_date() + 1, REGULAR if has_calendars else 0)
        last = self.regular + 2 * PERIOD
        self.fits = [problem.shifts and name not in self.outside for name in self.names]
        self.units = [window_numbers(instance.calendars.get(name), shift, last) for name in self.names]
        self.hours = {name: [window_numbers(unit, None, last) for unit in units] for name, units in people.items()}
        self.last_due = max(job.due or 0 for job in self.jobs) if self.prices.max_tardiness else 0

    def room_at(self, machine):
        if machine not in self.outside:
            return 1
        visits = [job for job in self.jobs for step in job.operations if machine in (o.machine for o in step.options)]
        return sum(min(job.demand, job.max_lots * (1 + len(job.under_way))) for job in visits)

    def last_date(self):
        prices = self.prices
        dates = [state.free for state in self.states]
        for job in self.jobs:
            longest_wait = max(step.max_wait or 0 for step in job.operations)
            dates += [job.release, job.deadline or 0, *(units.at + longest_wait for units in job.under_way)]
            if prices.tardiness or prices.max_tardiness or prices.tardy_jobs or prices.earliness:
                dates.append(job.due or 0)
        return max(dates)

    def optimum(self):
        numbers = {job.name: j for j, job in enumerate(self.jobs)}
        machines = tuple(Machine(state.job and (numbers[state.job], (state.step or 0) - 1)) for state in self.states)
        start, order = (0, machines, (Step(),) * len(self.steps), 0), count()
        heap, seen = [(0, 0, start)], set()
        while heap:
            cost, _, state = heappop(heap)
            if state is None:
                return cost
            if state in seen:
                continue
            seen.add(state)
            now, machines, steps, excused = state
            if all(self.complete(now, steps, job.name) for job in self.jobs):
                still_early = sum(job.weight * max(0, (job.due or 0) - now) for job in self.jobs)
                moves = [(self.prices.earliness * still_early, None)]
            else:
                moves = [(price, (*following, excused)) for price, following in self.decisions(now, machines, steps)]
                moves += self.tick(*state)
            for price, following in moves:
                heappush(heap, (cost + price, -next(order), following))
        return None

    def entered(self, job, s, now=REGULAR):
        """Return the units that have joined the route at that step by then."""
        if s == 0:
            return (job.demand - sum(entry.quantity for entry in job.under_way)) * (now >= job.release)
        return sum(entry.quantity for entry in job.under_way if entry.step == s + 1 and entry.at <= now)

    def finished_units(self, now, steps, name):
        job = next(job for job in self.jobs if job.name == name)
        return steps[self.last[name]].done + self.entered(job, len(job.operations), now)

    def complete(self, now, steps, name):
        return self.finished_units(now, steps, name) == self.demands[name]

    def demand(self, job, s, group=None):
        together = group is None or self.problem.lots == "variable"
        return sum(self.entered(job, entry_step) for entry_step in (range(s + 1) if together else [group]))

    def decisions(self, now, machines, steps):
        problem = self.problem
        for m, machine in enumerate(machines):
            if machine.option:
                if not machine.size and not machine.setup:
                    yield from self.takes(now, machines, steps, m, machine)
                elif machine.size and not machine.setup + machine.work:
                    idle, after = self.finished(m, machine, steps)
                    yield 0, (now, changed(machines, m, idle), after)
                continue
            if m and self.names[m - 1] == self.names[m] and not machines[m - 1].option:  # the same outside machine
                continue
            for (j, s), step in zip(self.steps, steps, strict=True) if now >= self.states[m].free else ():
                if (j, s) in machine.closed or sum(size for _, size in step.begun) == self.demand(self.jobs[j], s):
                    continue
                options = [option for option in self.jobs[j].operations[s].options if option.machine == self.names[m]]
                for option in options:
                    whole = not (problem.intermingling and problem.idling) and machine.begun and machine.last != (j, s)
                    closed = machine.closed | {machine.last} if whole else machine.closed
                    new = Machine(
                        (j, s),
                        closed,
                        option.configuration,
                        option,
                        self.setup(machine, j, s, option) + self.change(machine, option),
                        begun=True,
                    )
                    if problem.detached and new.setup:
                        yield 0, (now, changed(machines, m, new), steps)
                    else:
                        yield from self.takes(now, machines, steps, m, new)

    def setup(self, machine, j, s, option):
        problem, last = self.problem, machine.last
        if option.machine in self.outside:
            return option.setup
        if problem.seqdep and (table := problem.instance.changeovers.get(option.machine)):
            return (table.matrix[last[0]] if last else table.initial)[j]
        return 0 if {"new_step": last == (j, s), "new_job": last and last[0] == j}.get(problem.setups) else option.setup

    def change(self, machine, option):
        table = self.problem.instance.reconfigurations.get(option.machine)
        return table.times[machine.configuration or table.initial].get(option.configuration, 0) if table else 0

    def takes(self, now, machines, steps, m, machine):
        (j, s), i = machine.last, self.index[machine.last]
        job, step = self.jobs[j], steps[i]
        ordered = not self.problem.overtaking and all(len(step.options) == 1 for step in job.operations)
        for group, size, place, waiting in self.lots(now, steps, j, s):
            if ordered and self.problem.lots != "variable" and self.names[m] not in self.outside:
                lots_ahead = sum(other == group for other, _ in step.begun)
                if place not in (None, lots_ahead):
                    continue
                place = lots_ahead
            begun = tuple(sorted((*step.begun, (group, size))))
            sizes, demand = [n for lot_group, n in begun if lot_group == group], self.demand(job, s, group)
            if (sum(sizes) == demand or len(sizes) == job.max_lots) and not (
                sum(sizes) == demand and allowed(self.problem, replace(job, demand=demand, under_way=()), sizes)
            ):
                continue
            if sum(sizes) == demand and self.problem.fixed_lots and len(sizes) < self.fixed_count(job):
                continue
            most = max(len(steps[self.index[j, step]].begun) for step in range(len(job.operations)))
            work = machine.option.unit_time * ceil(size / machine.option.units_per_cycle)
            new = machine._replace(size=size, work=work, group=group, place=place)
            after = changed(steps, i, step._replace(begun=begun, waiting=waiting))
            if not new.setup + new.work:
                if self.fits[m] and set(self.units[m][max(0, now - 1) : now + 1]) == {None}:
                    continue
                new, after = self.finished(m, new, after)
            elif self.units[m][now] is None:  # a lot waits until the first working moment
                continue
            yield self.prices.lots * (len(begun) > most), (now, changed(machines, m, new), after)

    def fixed_count(self, job):
        if job.under_way:
            return 1
        return max(len(sizes) for sizes in splits(job) if allowed(self.problem, job, sizes))

    def lots(self, now, steps, j, s):
        """Return each group, size and place that can begin now, and what waits then."""
        job, step = self.jobs[j], steps[self.index[j, s]]
        taken = sum(size for _, size in step.begun)
        if s == 0:
            parts = [self.finished_units(now, steps, name) // each - taken for name, each in job.needs.items()]
            ready = all(self.complete(now, steps, name) for name in job.after)
            stock = min([self.entered(job, 0, now) - taken, *parts]) if ready else 0
            return [(0, size, None, ()) for size in range(1, stock + 1)]
        arrived = {k: lot for k, lot in enumerate(step.waiting) if lot.arrives_in <= 0}
        if self.problem.lots == "variable":
            stock = sum(lot.size for lot in arrived.values()) + self.entered(job, s, now) - taken
            return [(0, size, None, step.waiting) for size in range(1, stock + 1)]
        stock = self.entered(job, s, now) - sum(size for group, size in step.begun if group == s)
        entering = [(s, size, None, step.waiting) for size in range(1, stock + 1)]
        return entering + [(*lot[:3], step.waiting[:k] + step.waiting[k + 1 :]) for k, lot in arrived.items()]

    def finished(self, m, machine, steps):
        (j, s), i = machine.last, self.index[machine.last]
        steps = changed(steps, i, steps[i]._replace(done=steps[i].done + machine.size))
        if (j, s + 1) in self.index:
            lot = Waiting(machine.group, machine.size, machine.place, self.jobs[j].operations[s].transfer)
            steps = changed(steps, i + 1, steps[i + 1]._replace(waiting=(*steps[i + 1].waiting, lot)))
        return Machine() if self.names[m] in self.outside else Machine(*machine[:3], begun=True), steps

    def may_end_later(self, machine):
        """A last step without processing ends at any moment of a break that follows its setup, which is less early."""
        j, s = machine.last
        return self.prices.earliness and not machine.option.unit_time and (j, s + 1) not in self.index

    def aged(self, now, steps):
        """Return the steps after a tick, or None if some units then wait too long."""
        older = []
        for (j, s), step in zip(self.steps, steps, strict=True):
            job = self.jobs[j]
            max_wait = job.operations[s - 1].max_wait if s else None
            waiting = [lot._replace(arrives_in=lot.arrives_in - 1) for lot in step.waiting]
            if max_wait is None:
                waiting = [lot._replace(arrives_in=max(0, lot.arrives_in)) for lot in waiting]
            else:
                taken = sum(size for group, size in step.begun if group == s)
                if taken < self.entered(job, s, now - max_wait) or any(lot.arrives_in < -max_wait for lot in waiting):
                    return None
            older.append(step._replace(waiting=tuple(waiting)) if waiting else step)
        return tuple(older)

    def job_costs(self, now, job, is_complete):
        prices = self.prices
        if is_complete:
            return job.weight * prices.earliness * (now < (job.due or 0))
        is_late = job.due is not None and now >= job.due
        turns_late = now == job.due
        cost = prices.flow_time * (now >= job.release) + prices.tardiness * is_late + prices.tardy_jobs * turns_late
        return job.weight * cost

    def has_people(self, now, machines):
        """Tell whether the shop has all the units that are held during a tick, and all those at work are there."""
        held, at_work, needed_now = Counter(), Counter(), set()
        for units, state, machine in zip(self.units, self.states, machines, strict=True):
            is_open = units[now] is not None
            names = [name for name, spans in state.holds.items() for a, b in spans if a <= now < b]
            if machine.option and (is_open or machine.working):
                left = machine.work if machine.size else machine.option.unit_time
                uses = [name for name, how in machine.option.uses.items() if machine.setup or (how == "all" and left)]
                names += uses
                needed_now.update(uses if is_open else ())
            held.update(names)
            at_work.update(names if is_open else ())
        present = {name: sum(unit[now] is not None for unit in self.hours[name]) for name in needed_now}
        enough_units = all(held[name] <= len(self.hours[name]) for name in held)
        return enough_units and all(at_work[name] <= present[name] for name in needed_now)

    def tick(self, now, machines, steps, excused):
        problem, prices = self.problem, self.prices
        open_jobs = [job for job in self.jobs if not self.complete(now, steps, job.name)]
        misses_deadline = any(job.deadline is not None and now >= job.deadline for job in open_jobs)
        steps = self.aged(now, steps)
        if misses_deadline or steps is None or (self.hours and not self.has_people(now, machines)):
            return
        open_names = {job.name for job in open_jobs}
        cost = prices.makespan + sum(self.job_costs(now, job, job.name not in open_names) for job in self.jobs)
        if any(job.due is not None and job.due <= excused for job in open_jobs):
            cost += prices.max_tardiness
        else:
            excused = min(excused + 1, self.last_due)
        following = []
        for m, (name, units, machine) in enumerate(zip(self.names, self.units, machines, strict=True)):
            power, is_open = problem.instance.power[name], units[now] is not None
            if machine.option and self.fits[m] and (not is_open or (machine.working and units[now] != units[now - 1])):
                return
            if is_open and machine.option:
                if not machine.setup + machine.work:  # set up, and without its lot
                    return
                cost += prices.energy * power.busy + prices.setup_time * (machine.setup > 0)
                left = {"setup": machine.setup - 1} if machine.setup else {"work": machine.work - 1}
                machine = machine._replace(working=True, **left)
                if machine.size and not machine.setup + machine.work and not self.may_end_later(machine):
                    machine, steps = self.finished(m, machine, steps)
            elif is_open:
                cost += prices.energy * power.idle
                if machine.begun and not problem.idling:
                    machine = machine._replace(closed=machine.closed | {machine.last})
            following.append(machine)
        following_moment = now + 1 - self.period * (now + 1 >= self.regular + self.period)
        yield cost, (following_moment, tuple(following), steps, excused)


@cache
def simulated_optimum(make, seed):
    """Return the optimum by brute force, or None if there is no schedule."""
    return Simulation(make(seed)).optimum()
