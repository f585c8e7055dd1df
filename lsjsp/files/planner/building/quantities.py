"""How many units of a job are to be started: what is ordered, what is left of it, and what scrap adds."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, prod

from lsjsp.files.account import Account, setting
from lsjsp.files.planner.building.context import Context
from lsjsp.files.planner.building.drafts import Draft
from lsjsp.files.planner.building.steps import StepRows
from lsjsp.files.planner.columns.offers import lines_for_meaning
from lsjsp.files.planner.record import Record
from lsjsp.files.planner.schema import PROGRESS, REPORTS, Counted
from lsjsp.files.tables import Table
from lsjsp.files.vocabulary import mentions
from lsjsp.model.errors import InputError, show


def ordered_quantity(draft: Draft, context: Context) -> int:
    """Return a job's quantity. Where its tables have no column for it, it is the user's, or 1."""
    quantity: int | None = draft.value("demand")
    records = [record for group in draft.sources for record in group]
    if quantity is None:
        quantity = max((record.get("remaining") for record in records if record.has("remaining")), default=None)
    if quantity is not None:
        return quantity
    if context.options.demand:
        return context.options.demand
    for record in records:
        for name in filter(record.table.has, ("demand", "remaining")):
            record.need(name)
    for table in dict.fromkeys(record.table for record in records):
        _refuse_possible_quantities(table, context)
    fix = "add a column of them, instance.orders=FILE or instance.demand=N"
    context.account.guess("no_quantities", "there are no quantities, so each job is one unit", otherwise=fix)
    return 1


def _refuse_possible_quantities(table: Table, context: Context) -> None:
    free = {title: table.under(position) for position, title in table.unread(context.options).items()}
    if "demand" in table.layout.meanings and (keys := lines_for_meaning(table.layout, "demand", free)):
        fix = f"if a column holds them, add its line: {keys}; or give instance.demand=1 for single units"
        raise InputError(f"{table.place}: there are no quantities; {fix}")


def report_of_job(draft: Draft, account: Account) -> Counted | None:
    """Return the row that says how much of a job as a whole is done, if there is one."""
    if draft.order and draft.order.has(*PROGRESS):
        return draft.order
    record = next((record for record in draft.routing if record.has(*PROGRESS)), None)
    if not record or draft.reports_by_step:
        return None
    if len(draft.steps) > 1:
        what = "progress stands on a first row alone, and is read as the whole job's, for "
        account.guess("progress.first_row", what, show(draft.name), otherwise="give each step its own")
    return record


def is_net(table: Table) -> bool:
    """Tell whether the quantities of a table are those that are left, and not those that were ordered."""
    return mentions("open_quantity", table.header("demand").text) if table.has("demand") else table.has("remaining")


def units_done(record: Counted, ordered: int, account: Account) -> int:
    """Return the good units that a row reports. They may be more than were ordered, or fewer than 0 if more remain."""
    done = None if is_net(record.table) and record.table.layout is not REPORTS else record.done
    if record.remaining is not None:
        left_by_done = [] if done is None else [max(0, ordered - done - scrap) for scrap in (0, record.scrapped or 0)]
        if record.remaining > ordered or (left_by_done and record.remaining not in left_by_done):
            what = "planned what remains though the quantities do not add up, in"
            record.row.guess(account, "progress.sums", what, "correct them")
            return ordered - record.remaining
        done = ordered - record.remaining if done is None else done
    if done:
        record.row.note(account, "planned only what is left to make in")
    return done or 0


def with_scrap(draft: Draft, steps: Sequence[StepRows], good: int, account: Account) -> int:
    """Return how many units have to be started for so many good ones to come out."""
    of_steps = [min(step.records, key=_yield) for step in steps]
    of_job = [record for record in draft.job_records if _yield(record) < 1][:1]
    lossy = [record for record in (*of_job, *of_steps) if _yield(record) < 1]
    started = ceil(good / prod(map(_yield, lossy), start=Fraction(1)))
    if started != good:
        header = lossy[0].title("yield" if lossy[0].has("yield") else "scrap")
        what = f"to make up for {show(header)}, every step is planned with more units than are ordered: "
        told = f"{started} for {good} of {show(draft.name)}"
        account.guess("scrap", what, told, otherwise=f"add {setting('ignore', header)}", about=header)
    return started


def _yield(record: Record) -> Fraction:
    return Fraction(record.get("yield") or 1 - (record.get("scrap") or 0))
