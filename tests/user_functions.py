"""Measures and constraints as a user would write them. Tests share them, so that each is compiled once."""

import numpy as np


def tardiness(plan):
    return (plan.weight * np.maximum(0, plan.completion - plan.due)).sum()


def negative(plan):
    return plan.completion.max() - 100_000.5


def checksum(plan):
    """Any other entry or order in any array gives another value."""
    total = 0.0
    for job in range(len(plan.due)):
        total += (job + 1) * (plan.completion[job] + 3 * plan.release[job] + 5 * min(plan.due[job], 77))
        total += (job + 2) * plan.weight[job]
    for i in range(len(plan.job)):
        numbers = plan.job[i] + 3 * plan.lot[i] + 7 * plan.step[i] + 13 * plan.machine[i] + 17 * plan.quantity[i]
        total += (i + 1) * (numbers + 19 * plan.setup_start[i] + 23 * plan.start[i] + 29 * plan.end[i])
    return total


def first_before_second(plan):
    return plan.completion[0] - plan.completion[1]


def few_open(plan, most=3):
    begins = np.full(len(plan.due), np.inf)
    for task in range(len(plan.job)):
        begins[plan.job[task]] = min(begins[plan.job[task]], plan.setup_start[task])
    excess = 0.0
    for begin in begins:
        open_then = plan.completion[(begins <= begin) & (begin < plan.completion)]
        if len(open_then) > most:
            excess += np.sort(open_then)[-most - 1] - begin
    return excess
