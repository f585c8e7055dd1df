"""Warnings about a finished instance that looks as if its file had a slip."""

from collections.abc import Iterable
from statistics import median
from unicodedata import normalize

from lsjsp.files.account import Account
from lsjsp.files.planner.building.context import Context
from lsjsp.files.readback import worked
from lsjsp.model.errors import show
from lsjsp.model.shop.instance import Instance

_SUSPICIOUSLY_LONG = 1000  # times the median of the other steps


def doubt_instance(instance: Instance, context: Context) -> None:
    """Warn of names that may be one, and of steps that may have the wrong unit."""
    _doubt_twins("job", (job.name for job in instance.jobs), context.account)
    if context.options.case != "exact":
        _doubt_twins("machine", instance.machines, context.account)
    _doubt_long_steps(instance, context.account)


def _doubt_twins(what: str, names: Iterable[str], account: Account) -> None:
    first_by_key: dict[str, str] = {}
    for name in names:
        key = "".join(normalize("NFKC", name).casefold().split()).rstrip(".")
        twin = first_by_key.setdefault(key, name)
        if twin != name:
            told = f"{show(twin)} and {show(name)} count as two {what}s"
            account.guess(f"letter_case.two_{what}s", told, otherwise="spell them alike", about=name)


def _doubt_long_steps(instance: Instance, account: Account) -> None:
    options = ((job, option) for job in instance.jobs for step in job.operations for option in step.options)
    steps = [
        (float(option.processing(job.demand)), job, option)
        for job, option in options
        if option.unit_time and option.machine not in instance.outside
    ]
    if len(steps) < 2:
        return
    steps.sort(key=lambda step: step[0], reverse=True)
    usual = median(length for length, _, _ in steps[1:])
    for length, job, option in steps:
        if length >= _SUSPICIOUSLY_LONG * usual:
            what = f"these steps are over {_SUSPICIOUSLY_LONG:,} times as long as the others: "
            account.guess(
                "long_steps", what, worked(instance, job, option), otherwise="check their units and quantities"
            )
