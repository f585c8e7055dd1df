"""Tiny shops that mix every rule at random, and their optima by trying everything, one time unit at a time.

Shares no code with the package's solvers, bounds or checker.
"""

import random
from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import count, product
from operator import le, mul

from brute_force import splits
from helpers import VARIANTS

from lsjsp import Alternatives, Calendar, Changeovers, Instance, Job, Objective, Operation, Power, Problem

MEASURES = ("makespan", "tardiness", "flow_time", "setup_time", "lots", "energy")
LAST = 400  # no schedule of these shops ends later


def mixed_problem(seed, room=6, most_jobs=3):
    """Even seeds have the rules of routings and lots; odd seeds have calendars, dates and objectives too."""
    rng, dated = random.Random(seed), seed % 2
    machines = ["A", "B", "C"][: rng.randint(2, 3)]
    zeros = [0] * rng.choice([0, 0, 1, 4])

    def sometimes(value, default, chance=0.3):
        return value if rng.random() < chance else default

    def step():
        among = rng.sample(machines, sometimes(2, 1, 0.45))
        options = [Operation(m, rng.choice([*zeros, 1, 2, 3]), rng.choice([*zeros, 1, 2, 5])) for m in among]
        return Alternatives(options, sometimes(rng.randint(1, 7), 0))

    jobs, total = [], rng.randint(1, most_jobs)
    for j in range(total):
        spare = room - (total - j - 1)
        steps = rng.randint(1, min(3, spare))
        lots = rng.randint(1, min(3, spare // steps))
        room -= steps * lots
        least = sometimes(rng.randint(2, 3), 1, 0.2)
        sizes = {"min_lot_size": least, "lot_multiple": sometimes(rng.randint(2, 3), 1)}
        sizes["max_lot_size"] = sometimes(rng.randint(3, 5), None, 0.15)
        dates = {"release": sometimes(rng.randint(1, 12), 0, 0.4), "weight": rng.choice([0, 1, 1, 2, 3])}
        dates["due"] = sometimes(rng.randint(0, 25), None, 0.7 if j else 1)
        jobs.append(
            Job(f"J{j}", rng.randint(1, 6), lots, [step() for _ in range(steps)], **sizes, **dates if dated else {})
        )

    def row():
        return [rng.choice([*zeros, 1, 1, 3, 8]) for _ in jobs]

    tables = {machine: Changeovers(row(), [row() for _ in jobs]) for machine in machines}
    calendars = {machine: _calendar(rng) for machine in machines if dated and rng.random() < 0.6}
    power = {machine: Power(rng.randint(1, 5), rng.randint(0, 2)) for machine in machines}
    if seed % 7 < 2:  # a machine without changeovers, and overtime wherever the week leaves room for it
        del tables["A"]
        calendars = {machine: _with_overtime(calendar) for machine, calendar in calendars.items()}
    instance = Instance(
        f"mixed{seed}", machines, jobs, rng.choice([13, 16, 24]), tables, calendars=calendars, power=power
    )
    variant, weights = VARIANTS[seed // 2 % 4], {"makespan": 1}
    if dated and rng.random() < 0.7:
        weights = {name: rng.randint(1, 3) for name in rng.sample(MEASURES, rng.choice([1, 1, 1, 2, 3]))}
    return Problem(
        instance,
        variant,
        sometimes(True, False),
        lots=sometimes("equal", "consistent"),
        intermingling=sometimes(False, True),
        detached=sometimes(True, False),
        setups="every_lot" if "seqdep" in variant else rng.choice(["every_lot", "new_step", "new_job"]),
        objective=Objective(**weights),
    )


def _calendar(rng):
    """Windows that touch or lie apart, and repeat, end or stay open; closures that split them and overlap."""
    windows, now = [], rng.choice([0, 0, 3])
    for _ in range(rng.randint(1, 4)):
        windows.append((now, now := now + rng.randint(3, 18)))
        now += rng.choice([0, 0, 2, 7])
    closed = [(begin := rng.randint(0, 40), begin + rng.randint(1, 9)) for _ in range(rng.choice([0, 1, 2]))]
    kind = rng.random()
    if kind < 0.6:
        return Calendar(
            windows,
            now + rng.choice([0, -windows[0][0]]) if len(windows) > 1 and now - 3 > windows[-1][0] else now,
            closed,
        )
    return Calendar(windows + [(now, None)] * (kind < 0.85), None, closed)


def _with_overtime(calendar):
    units = window_numbers(replace(calendar, closed=()), last=60)
    free = [t for t in range(58) if units[t] is None and units[t + 1] is None]
    return replace(calendar, extra=[(t, t + 2) for t in free[:1] + free[2:][-1:]])


def in_quarters(problem):
    """Return the same problem with every time, and every price but that of a lot, a quarter as large."""

    def quarter(time):
        return None if time is None else Decimal(time) / 4

    def step(old):
        options = [Operation(o.machine, quarter(o.unit_time), quarter(o.setup)) for o in old.options]
        return Alternatives(options, quarter(old.transfer))

    def rows(old):
        return [list(map(quarter, row)) for row in old]

    old = problem.instance
    new = replace(
        old,
        jobs=[
            replace(j, operations=map(step, j.operations), release=quarter(j.release), due=quarter(j.due))
            for j in old.jobs
        ],
        shift_length=quarter(old.shift_length),
        changeovers={m: Changeovers(*rows([t.initial]), rows(t.matrix)) for m, t in old.changeovers.items()},
        calendars={
            m: Calendar(rows(c.windows), quarter(c.period), rows(c.closed), rows(c.extra))
            for m, c in old.calendars.items()
        },
    )
    return replace(problem, instance=new, objective=replace(problem.objective, lots=quarter(problem.objective.lots)))


def window_numbers(calendar, shift=None, last=LAST):
    """Return for each unit of time the number of the window that it is in, or None."""
    if calendar is None:
        return [t // shift if shift else 0 for t in range(last)]
    units, numbers = [None] * last, count()
    for offset in range(0, last, calendar.period or last):
        for (begin, end), number in zip(calendar.windows, numbers, strict=False):
            for t in range(offset + begin, min(last, offset + (end or last))):
                units[t] = number
    for (begin, end), number in zip(calendar.extra, numbers, strict=False):
        units[begin:end] = [number] * (end - begin)
    return [None if any(a <= t < (b or last) for a, b in calendar.closed) else window for t, window in enumerate(units)]


def mixed_optimum(seed):
    """Return the optimum by brute force, or None if there is no schedule."""
    weights = [getattr(mixed_problem(seed).objective, name) for name in MEASURES]
    return min((sum(map(mul, weights, measures)) for measures in _all_measures(seed)), default=None)


def mixed_front(seed, names):
    return undominated({tuple(measures[MEASURES.index(name)] for name in names) for measures in _all_measures(seed)})


def undominated(points):
    front = []
    for point in sorted(points):
        front += [] if any(all(map(le, other, point)) for other in front) else [point]
    return front


@cache
def _all_measures(seed):
    problem = mixed_problem(seed)
    instance = problem.instance
    units = {
        m: window_numbers(instance.calendars.get(m), problem.shifts and instance.shift_length)
        for m in instance.machines
    }

    @cache
    def end_of(machine, free, arrival, setup, work):
        window_at, lead = units[machine], setup if problem.detached else 0
        if problem.shifts:
            for begin in range(max(free, arrival - lead), LAST - setup - work):
                held = set(window_at[begin : begin + setup + work])
                if (
                    (len(held) == 1 and None not in held)
                    if held
                    else any(n is not None for n in window_at[max(0, begin - 1) : begin + 1])
                ):
                    return begin + setup + work
            return None
        now = free
        for earliest, left in ((0, lead), (arrival, setup - lead + work)):
            now = max(now, earliest)
            while left and now < LAST:
                left, now = left - (window_at[now] is not None), now + 1
        return now if now < LAST else None

    splittings = product(*([s for s in splits(job) if allowed(problem, job, s)] for job in instance.jobs))
    return {measures for sizes in splittings for measures in _measures(problem, sizes, units, end_of)}


def allowed(problem, job, sizes):
    return (
        min(sizes) >= min(job.min_lot_size, job.demand)
        and max(sizes) <= (job.max_lot_size or job.demand)
        and sum(size % job.lot_multiple > 0 for size in sizes) <= 1
        and (problem.lots != "equal" or max(sizes) - min(sizes) <= job.lot_multiple)
    )


def _measures(problem, sizes, units, end_of):
    instance = problem.instance
    lots = [(j, number, size) for j, job_sizes in enumerate(sizes) for number, size in enumerate(job_sizes)]
    # A state: each lot's (steps done, leaves at); each machine's ((job, step) so far, free at, busy time); all setups.
    states = {(((0, 0),) * len(lots), (((), 0, 0),) * len(instance.machines), 0)}
    for _ in range(sum(len(instance.jobs[j].operations) for j, _, _ in lots)):
        following = set()
        for (progress, machines, setups), (i, (j, number, size)) in product(states, enumerate(lots)):
            job, (step, left) = instance.jobs[j], progress[i]
            ordered = not problem.overtaking and all(len(s.options) == 1 for s in job.operations)
            if step == len(job.operations) or (number and ordered and progress[i - 1][0] <= step):
                continue
            arrival = left + job.operations[step - 1].transfer if step else job.release
            for option in job.operations[step].options:
                m = instance.machines.index(option.machine)
                history, free, busy = machines[m]
                if (j, step) in history[:-1] and history[-1] != (j, step):
                    continue
                setup, work = (
                    _setup(problem, history[-1] if history else None, j, step, option),
                    option.unit_time * size,
                )
                if (end := end_of(option.machine, free, arrival, setup, work)) is not None:
                    machine = ((*(() if problem.intermingling else history), (j, step)), end, busy + setup + work)
                    moved = (*progress[:i], (step + 1, end), *progress[i + 1 :])
                    following.add((moved, (*machines[:m], machine, *machines[m + 1 :]), setups + setup))
        states = following
    for progress, machines, setups in states:
        ends = [
            max(end for (lot_job, _, _), (_, end) in zip(lots, progress, strict=True) if lot_job == j)
            for j in range(len(sizes))
        ]
        jobs, energy = list(zip(instance.jobs, ends, strict=True)), 0
        for name, (_, _, busy) in zip(instance.machines, machines, strict=True):
            working = max(ends) - units[name][: max(ends)].count(None)
            energy += instance.power[name].busy * busy + instance.power[name].idle * (working - busy)
        tardiness = sum(job.weight * max(0, end - job.due) for job, end in jobs if job.due is not None)
        flow_time = sum(job.weight * (end - job.release) for job, end in jobs)
        yield max(ends), tardiness, flow_time, setups, len(lots), energy


def _setup(problem, previous, job, step, option):
    if problem.seqdep and option.machine in problem.instance.changeovers:
        table = problem.instance.changeovers[option.machine]
        return (table.matrix[previous[0]] if previous else table.initial)[job]
    free = {"new_step": previous == (job, step), "new_job": previous and previous[0] == job}.get(problem.setups)
    return 0 if free else option.setup
