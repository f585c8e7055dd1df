"""Turning an objective's weights into the whole prices of a `Goal`."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import chain

from lsjsp.model.objectives.functions import MEASURE_DECIMALS
from lsjsp.model.objectives.objective import Objective
from lsjsp.model.shop.instance import Instance
from lsjsp.model.ticks.goal import Goal
from lsjsp.model.ticks.units import Count, common_unit
from lsjsp.model.values import Time, tidy


def to_goal(instance: Instance, objective: Objective, machines: tuple[str, ...], tick: Time, count: Count) -> Goal:
    """Return the objective as whole prices, for times that `count` turns into ticks."""

    def costs_per_tick(weight: Time, factors: Iterable[Time]) -> list[Time]:
        return [tidy(weight * factor * tick) for factor in factors]

    jobs = instance.jobs
    powers = [instance.power.get(machine) for machine in machines]
    makespan_cost = tidy(objective.makespan * tick)
    setup_cost = tidy(objective.setup_time * tick)
    flow_costs = costs_per_tick(objective.flow_time, (job.weight for job in jobs))
    dated_weights = [0 if job.due is None else job.weight for job in jobs]
    late_costs = costs_per_tick(objective.tardiness, dated_weights)
    early_costs = costs_per_tick(objective.earliness, dated_weights)
    worst_late_costs = costs_per_tick(objective.max_tardiness, (int(job.due is not None) for job in jobs))
    tardy_costs = [tidy(objective.tardy_jobs * weight) for weight in dated_weights]
    busy_costs = costs_per_tick(objective.energy, (power.busy - power.idle if power else 0 for power in powers))
    idle_costs = costs_per_tick(objective.energy, (power.idle if power else 0 for power in powers))
    function_cost = tidy(Decimal(objective.function_weight).scaleb(-MEASURE_DECIMALS)) if objective.function else 0

    single_costs = [function_cost, makespan_cost, setup_cost, objective.lots]
    due_costs = list(zip(late_costs, early_costs, worst_late_costs, tardy_costs, strict=True))  # by job
    value_tick, price = common_unit([*single_costs, *flow_costs, *chain(*due_costs), *busy_costs, *idle_costs])
    due = tuple(count(job.due or 0) if any(costs) else 0 for job, costs in zip(jobs, due_costs, strict=True))
    return Goal(
        tick=value_tick,
        makespan=price(makespan_cost),
        setup=price(setup_cost),
        lot=price(objective.lots),
        flow_time=tuple(map(price, flow_costs)),
        tardiness=tuple(map(price, late_costs)),
        due=due,
        busy=tuple(map(price, busy_costs)),
        idle=tuple(map(price, idle_costs)),
        function=price(function_cost),
        max_tardiness=tuple(map(price, worst_late_costs)),
        tardy_jobs=tuple(map(price, tardy_costs)),
        earliness=tuple(map(price, early_costs)),
    )
