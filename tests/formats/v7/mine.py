def shifted(plan, by=5000):
    return plan.completion.max() - by


def in_order(plan):
    return plan.completion[0] - plan.completion[1]
