"""The units that are done at each step of a job, by its reports."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lsjsp.files.account import Account
from lsjsp.files.planner.building.drafts import Draft
from lsjsp.files.planner.building.quantities import units_done
from lsjsp.files.planner.building.steps import StepRows
from lsjsp.files.planner.schema import PROGRESS, STATES, Counted
from lsjsp.files.planner.states import DONE, OPEN
from lsjsp.model.errors import InputError, show


class Count(NamedTuple):
    """A row reports that so many good `units` have passed a step, and that so many others were `scrapped` there."""

    record: Counted
    units: int | None  # None if it reports only scrap
    scrapped: int = 0
    is_exact: bool = False  # though the row has no quantity

    def error(self, cause: str) -> InputError:
        """Return an error about the cell that reports it."""
        name = next(filter(self.record.has, (*PROGRESS, "finished", "status", "demand")), "step")
        return self.record.error(name, cause)


Counts = Mapping[int, Count]
"""The counts of a job, by the numbers of its steps from 1."""


def counts_in_routing(draft: Draft, steps: Sequence[StepRows], ordered: int, account: Account) -> dict[int, Count]:
    """Return what the rows of a job's routing report of its steps."""
    planned = set(draft.steps)
    counts = {}
    for number, step in enumerate(steps, 1):
        records = step.options
        scrapped = sum(record.scrapped or 0 for record in records)
        counted = [record for record in records if draft.reports_by_step and record.has(*PROGRESS)]
        reported = [(max(0, units_done(record, ordered, account)), record) for record in counted]
        if planned.isdisjoint(records):
            record = next((record for record in records if record.state == DONE), records[0])
            counts[number] = Count(record, max([ordered - scrapped, *(units for units, _ in reported)]), scrapped)
        elif reported:
            units, record = max(reported, key=lambda pair: pair[0])
            counts[number] = Count(record, units, scrapped)
        elif unbegun := [record for record in records if record.has(*STATES) and record.state == OPEN]:
            counts[number] = Count(unbegun[0], 0, scrapped)
        elif scrapped and draft.reports_by_step:
            counts[number] = Count(records[0], None, scrapped)
    return counts


def good_units(counts: Counts, ordered: int) -> dict[int, int]:
    """Return the good units that have passed each step with a count. What a later step has scrapped must pass again."""
    good = {}
    scrapped_later = scrapped_earlier = 0
    for number in sorted(counts):  # a step that is just marked as done has had only what earlier ones have left
        count = counts[number]
        if count.units is not None:
            good[number] = count.units - (0 if count.is_exact or count.record.has(*PROGRESS) else scrapped_earlier)
        scrapped_earlier += count.scrapped
    for number in sorted(counts, reverse=True):
        if number in good:
            good[number] = max(0, min(ordered, good[number] - scrapped_later))
        scrapped_later += counts[number].scrapped
    return good


def done_by_step(job: str, counts: Counts, ordered: int, labels: Sequence[str]) -> list[int]:
    """Return the good units that have passed every step. What has passed one has passed all those before it."""
    good = good_units(counts, ordered)
    done = [0] * len(labels)
    later = None
    for number in range(len(labels), 0, -1):
        if number in good and later and good[number] < good[later]:
            raise counts[later].error(
                f"{show(job)} has {good[later]} units done at step {labels[later - 1]}, but only {good[number]} at "
                f"step {labels[number - 1]} (row {counts[number].record.row.number}); correct one of them"
            )
        if number in good:
            later = number
        done[number - 1] = good[later] if later else 0
    return done
