"""A shop that is planned again and again, as random news comes in."""

import random
from collections import Counter
from dataclasses import replace

from helpers import VARIANTS

import lsjsp
from lsjsp import Budget, Problem, Schedule, check, replan, solve
from lsjsp.instances.edits import with_breakdown, with_jobs, with_rush_order

NEWS = ("none", "rush", "cancel", "more", "fewer", "longer", "breakdown")


def random_problem(seed):
    rng = random.Random(seed)
    pick, dated = rng.choice, rng.random() < 0.6
    more = {
        "options": (1, 1, 3),
        "transfer": (0, 30),
        "assemblies": (0, 0, 1),
        "configurations": (1, 1, 2),
        "cycles": (1, 3),
    }
    shop = lsjsp.random_instance(pick([3, 5]), pick([3, 4]), seed, dated=dated, **{k: pick(v) for k, v in more.items()})
    shop = shop.override(
        max_lots=pick([4, 6]),
        setters=pick([None, None, 1]),
        operators=pick([None, None, 2]),
        lot_multiple=pick([None, 2]),
    )
    shop = replace(shop, changeovers=dict(list(shop.changeovers.items())[pick([0, 1]) :]))
    variant = pick(VARIANTS)
    return Problem(
        shop,
        variant,
        rng.random() < 0.2,
        lots=pick(["consistent", "consistent", "variable", "equal"]),
        intermingling=rng.random() > 0.2,
        detached=rng.random() < 0.25,
        setups=pick(["every_lot", "new_step", "new_job"]),
        idling="shifts" in variant or rng.random() > 0.2,
        objective=pick(["makespan", "flow_time", *["tardiness"] * 2 * dated]),
    )


class Week:
    """`done` has all tasks that have been kept or are planned, and `news` what has happened so far."""

    def __init__(self, seed, solver="ga", kinds=NEWS):
        self.rng, self.problem, self.solver, self.kinds = random.Random(seed), random_problem(seed), solver, kinds
        self.plan = solve(self.problem, solver, Budget(evaluations=1500), seed).schedule
        self.last, self.now, self.news, self.everything = None, 0, [], self.problem.instance
        self.cut = set()  # the orders that may have surplus units

    @property
    def tasks(self):
        return [*(self.last.kept if self.last else ()), *self.plan]

    def go_on(self):
        """Move on in time, apply some news and plan again. Return the kind of news."""
        rng = self.rng
        self.now += rng.randint(0, max(self.plan.makespan - self.now, 0) // 2)
        self.news.append(kind := rng.choice(self.kinds))
        made_for = self.last or self.problem
        self.problem = replace(self.problem, instance=getattr(self, kind)(self.problem.instance))
        freeze = rng.choice([0, 0, rng.randint(1, 300)])
        self.last = replan(self.problem, self.plan, self.now, freeze, made_for=made_for)
        self.until = self.now + freeze
        self.result = solve(self.last.problem, self.solver, Budget(evaluations=600), initial=self.last.initial)
        self.plan = self.result.schedule
        return kind

    def none(self, shop):
        return shop

    def rush(self, shop):
        like, name = self.rng.randrange(len(shop.jobs)), f"rush {len(self.news)}"
        place = [job.name for job in self.everything.jobs].index(shop.jobs[like].name)
        self.everything = with_rush_order(self.everything, place, name, self.now)
        return with_rush_order(shop, like, name, self.now)

    def _alone(self, shop):
        """Return the place of an order that no other waits for, and that waits for none."""
        linked = {name for job in shop.jobs if job.needs or job.after for name in (job.name, *job.needs, *job.after)}
        return self.rng.choice([i for i, job in enumerate(shop.jobs) if job.name not in linked] or [None])

    def cancel(self, shop):
        gone = self._alone(shop) if len(shop.jobs) > 2 else None
        places = [i for i in range(len(shop.jobs)) if i != gone]
        return with_jobs(shop, places, [shop.jobs[i] for i in places])

    def more(self, shop, change=2):
        i = self._alone(shop)
        return replace(
            shop, jobs=[replace(job, demand=job.demand + change * (j == i)) for j, job in enumerate(shop.jobs)]
        )

    def fewer(self, shop):
        """Cut an order, perhaps below the units that have begun."""
        cut = self._alone(shop)
        if cut is None:
            return shop
        job = replace(shop.jobs[cut], demand=max(1, shop.jobs[cut].demand - self.rng.choice([2, 2, 20])))
        self.cut.add(job.name)
        return replace(shop, jobs=[*shop.jobs[:cut], job, *shop.jobs[cut + 1 :]])

    def longer(self, shop):
        """Add a step at the end of an order's route."""
        place = self._alone(shop)
        if place is None:
            return shop

        def lengthened(instance):
            name, step = shop.jobs[place].name, shop.jobs[place].operations[0]
            jobs = [
                replace(job, operations=[*job.operations, step]) if job.name == name else job for job in instance.jobs
            ]
            return replace(instance, jobs=jobs)

        self.everything = lengthened(self.everything)
        return lengthened(shop)

    def breakdown(self, shop):
        begin = self.now + self.rng.randint(1, 60)
        return with_breakdown(self.problem, self.rng.choice(shop.machines), begin, begin + self.rng.randint(10, 360))

    def broken_rules(self):
        """Check the whole week as one schedule. Lots may be cut anew each day, so no rule of their sizes applies."""
        made, shop = units(self.tasks), self.problem.instance
        counts, tasks = Counter(), []
        for task in self.tasks:
            counts[task.job, task.step] += 1
            tasks.append(task._replace(lot=counts[task.job, task.step]))
        jobs = [
            replace(job, demand=made[job.name, 1] or 1, max_lots=999, lot_multiple=1) for job in self.everything.jobs
        ]
        whole = replace(self.everything, jobs=jobs, calendars=shop.calendars)
        variant = self.problem.variant
        if "breakdown" in self.news:  # the task that it hits pauses
            variant = "seqdep" if self.problem.seqdep else "basic"
        problem = replace(self.problem, instance=whole, variant=variant, lots="variable", objective="makespan")
        names = {job.name for job in shop.jobs}
        surplus = {(name, "demand") for name in self.cut}  # which stops on the way
        # A finished batch cannot take more units, and the changeover from a gone order to a new one is not known.
        alternatives = any(len(step.options) > 1 for job in shop.jobs for step in job.operations)
        loose = {"intermingling", "idling"} if alternatives or {"more", "breakdown"} & set(self.news) else set()
        loose |= {"changeover"} if {"rush", "cancel"} <= set(self.news) else set()
        broken = (violation for violation in check(problem, Schedule(tasks)) if violation.job in names)
        return [v for v in broken if v.rule not in loose and (v.job, v.rule) not in surplus]

    def miscounted_steps(self):
        """Return the steps at which the kept and the planned units do not add up to what is ordered.

        Surplus units get no more work. If their order grows again, new units make up for them.
        """
        kept, planned, wrong = units(self.last.kept), units(self.plan), []
        for job in self.problem.instance.jobs:
            for step in range(1, len(job.operations) + 1):
                lacking = max(0, job.demand - kept[job.name, step])
                remade = job.name in self.cut and "more" in self.news and step < len(job.operations)
                if planned[job.name, step] < lacking or (planned[job.name, step] > lacking and not remade):
                    wrong.append((job.name, step, planned[job.name, step], lacking))
        return wrong


def units(tasks):
    made = Counter()
    for task in tasks:
        made[task.job, task.step] += task.quantity
    return made
