"""Grouping the rows of a routing into steps, with their alternatives, their people, and their rows of setups."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from lsjsp.files.account import Account, guess_name, setting
from lsjsp.files.planner.building.context import Context
from lsjsp.files.planner.columns.companions import tag_of
from lsjsp.files.planner.name_lists import helper_kind
from lsjsp.files.planner.schema import OF_A_STEP, RoutingRecord
from lsjsp.files.planner.step_numbers import StepNumber, step_number
from lsjsp.files.vocabulary import mentions, says, words_of
from lsjsp.model.errors import show


@dataclass(frozen=True, eq=False)
class StepRows:
    """These are the rows of one step."""

    options: Sequence[RoutingRecord]  # any one of them will do
    helpers: Sequence[RoutingRecord] = ()  # people and tools that work beside the machine
    setups: Sequence[RoutingRecord] = ()  # those whose time is the setup of the option with their machine

    @property
    def records(self) -> list[RoutingRecord]:
        """Return all of them."""
        return [*self.options, *self.helpers, *self.setups]


def is_step(record: RoutingRecord) -> bool:
    """Tell whether a row of the routings is a step, and not just a heading."""
    return record.row.has(*OF_A_STEP, "lead_time")


def step_key(record: RoutingRecord) -> object:
    """Return a key that is the same for the rows with one step number."""
    return step_number(record.step) or record.step or record


def group_steps(
    job: str, records: Sequence[RoutingRecord], helpers: Collection[str], context: Context
) -> list[StepRows]:
    """Return the steps of a routing in their order. `helpers` are the names that stand for people and tools."""
    groups = _with_marked_alternatives(_in_order(records))
    steps = [_sorted_out(job, group, helpers, context.account) for group in groups]
    _doubt_suffixes(job, steps, context.account)
    return _with_setups_joined(steps, context.account)


def _in_order(records: Sequence[RoutingRecord]) -> list[list[RoutingRecord]]:
    """Return the rows by step number. Without numbers, each row is a step."""
    if not any(record.has("step") for record in records):
        return [[record] for record in records]
    groups: dict[object, list[RoutingRecord]] = {}
    for record in records:
        record.need("step")
        groups.setdefault(step_key(record), []).append(record)
    numbered = {key: group for key, group in groups.items() if isinstance(key, StepNumber)}
    for key, (record, *_) in groups.items():
        if key not in numbered and not record.column("step").is_given:
            raise record.error("step", f"{show(record.step)} is no step number; write 10, 20, 30 or the like")
    return [numbered[key] for key in sorted(numbered)] if len(numbered) == len(groups) else list(groups.values())


def _is_marked(record: RoutingRecord) -> bool:
    return bool(
        record.is_alternative or record.is_primary is False or record.alternative_to or "alternative" in record.tags
    )


def _with_marked_alternatives(groups: Sequence[list[RoutingRecord]]) -> list[list[RoutingRecord]]:
    """Put the rows that are marked as alternatives, and have a number of their own, with the step that they replace."""
    kept = {step_key(group[0]): list(group) for group in groups if not all(map(_is_marked, group))}
    previous = None
    for group in groups:
        first = group[0]
        if step_key(first) in kept:
            previous = step_key(first)
            continue
        target = step_number(first.alternative_to) if first.alternative_to else previous
        if target not in kept:
            name = next(
                (name for name in ("alternative_to", "is_alternative", "is_primary") if first.has(name)), "step"
            )
            raise first.error(name, "the row is an alternative to no step; give it the number of that step")
        kept[target] += group
    return list(kept.values())


def _sorted_out(job: str, group: Sequence[RoutingRecord], helpers: Collection[str], account: Account) -> StepRows:
    """Tell the options among the rows with one step number from the rows of setups, people and tools."""
    if len(group) == 1:
        return StepRows(group)
    machines = [record for record in group if not record.tags & {"person", "tool"} and record.machine not in helpers]
    machines = [record for record in machines if not helper_kind(record.machine or "")] or machines or list(group)
    options = [record for record in machines if not _is_setup(record)] or machines
    setups = [record for record in machines if record not in options]
    if not any(map(_is_marked, options)) and len({record.values.get("marks") for record in options}) == 1:
        _require_one_operation(job, options, account)
    return StepRows(_newest(options, account), [record for record in group if record not in machines], setups)


def _newest(options: Sequence[RoutingRecord], account: Account) -> Sequence[RoutingRecord]:
    """Return the rows that have not been replaced. In a table without last days, a later first day replaces a row."""
    first_days = {record.valid_from.toordinal() for record in options if record.valid_from}
    if len(first_days) <= 1 or options[0].table.has("valid_to"):
        return options
    newest = [record for record in options if record.valid_from and record.valid_from.toordinal() == max(first_days)]
    for record in options:
        if record not in newest:
            what = "a row that is valid from a later day replaces the"
            record.row.guess(account, "validity.replaced", what, "add a column Valid to")
    return newest


def _require_one_operation(job: str, options: Sequence[RoutingRecord], account: Account) -> None:
    """Refuse options that name different operations. Names may differ in their machine, or say backup."""
    named = [
        record for record in options if record.operation_name and not mentions("alternative", record.operation_name)
    ]
    machine_words = {word for record in options for word in words_of(record.machine or "")}
    for record in named[1:]:
        first_words, words = ({*words_of(str(source.operation_name))} for source in (named[0], record))
        if words & first_words and words - machine_words == first_words - machine_words:
            continue
        both = f"{show(named[0].operation_name)} and {show(record.operation_name)}"
        name = guess_name("alternatives", both)
        if not (words & first_words or account.accepts(name)):
            raise record.error(
                "operation_name",
                f"{both} have one step number in {show(job)} (row {named[0].row.number}), and steps cannot run side by "
                f"side. Give each its own number; if only one of them is done, add {setting('accept', name)}",
            )
        what = f"{both} have one step number, so only one of them is done"
        account.guess(name, what, otherwise="give each its own number")


def _doubt_suffixes(job: str, steps: Sequence[StepRows], account: Account) -> None:
    """Warn of steps such as 20A and 20B that may be alternatives: there is no step 20, or they have one name."""
    firsts = [(step.options[0], number) for step in steps if (number := step_number(step.options[0].step))]
    plain_numbers = {number.number for _, number in firsts if not number.suffix}
    for (earlier, earlier_number), (later, number) in pairwise(firsts):
        have_one_name = later.operation_name and later.operation_name == earlier.operation_name
        if number.number == earlier_number.number and (have_one_name or number.number not in plain_numbers):
            both = f"{earlier.step} and {later.step} of {show(job)}"
            what = "these steps are done one after the other: "
            account.guess("routes.suffixes", what, both, otherwise="give alternatives one number")


def _is_setup(record: RoutingRecord) -> bool:
    """Tell whether the time in a row is a setup, as a word such as Setup in it says."""
    if record.has("setup") or not record.has("operation_name", "tags"):
        return False
    words = words_of(record.operation_name or "")
    begins_so = any(says("setup", " ".join(words[:count])) for count in (1, 2)) and not mentions("and", " ".join(words))
    return (
        "setup" in record.tags
        or tag_of(record.operation_name or "") == "setup"
        or (begins_so and not record.table.has("setup"))
    )


def _with_setups_joined(steps: Sequence[StepRows], account: Account) -> list[StepRows]:
    """Join each step that is only a setup to the next one, if that is on the same machines."""
    joined: list[StepRows] = []
    for step in steps:
        previous = joined[-1] if joined else None
        machines = {record.machine for record in step.options}
        if previous and all(_is_setup(record) and record.machine in machines for record in previous.options):
            joined[-1] = replace(
                step,
                helpers=[*previous.helpers, *step.helpers],
                setups=[*previous.options, *previous.setups, *step.setups],
            )
        else:
            joined.append(step)
    for record in (record for step in joined for record in step.setups):
        record.row.note(account, "read as the setups of their steps the times in")
    return joined


def is_only_a_setup(step: StepRows) -> bool:
    """Tell whether a step is a setup that no run on the same machine follows."""
    return all(map(_is_setup, step.options))
