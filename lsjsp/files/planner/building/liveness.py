"""Which orders and steps are to be planned, and which are cancelled, held, done, struck through or out of date."""

from collections.abc import Sequence

from lsjsp.files.account import Account, setting
from lsjsp.files.options import same_words
from lsjsp.files.planner.building.context import Context
from lsjsp.files.planner.building.steps import is_step, step_key
from lsjsp.files.planner.records.struck import is_left_out_as_struck, is_struck
from lsjsp.files.planner.schema import NAMING, PROGRESS, RoutingRecord, Stated
from lsjsp.files.planner.states import CANCELLED, DONE, HELD, STARTED
from lsjsp.files.vocabulary import mentions
from lsjsp.model.errors import show


def is_live(record: Stated, account: Account) -> bool:
    """Tell whether a row about a whole job is to be planned. The user is told of one that is not."""
    if record.is_excluded or is_left_out_as_struck(record.row, account, NAMING):
        return False
    return not _is_left_out(record, account)


def live_steps(
    job: str, routing: Sequence[RoutingRecord], may_be_of_job: bool, context: Context
) -> list[RoutingRecord]:
    """Return the rows of a routing that are steps and count, with those that are done.

    A state on its first row `may_be_of_job` if no routing has one on a later row.
    """
    account = context.account
    steps = [record for record in routing if is_step(record)]
    if _is_job_struck(routing, steps, account):
        return []
    status_header = routing[0].table.header("status").text
    is_status_of_job = mentions("order", status_header) or mentions("job", status_header)
    of_job = (record for record in routing if not is_step(record) or (is_status_of_job and record.has("status")))
    if any(not record.is_excluded and _is_left_out(record, account) for record in of_job):
        return []
    state = routing[0].state
    if may_be_of_job and len(steps) > 1 and state in (CANCELLED, HELD, DONE):
        whose = "first step's" if state == DONE else "whole job's"
        what = f"the state {state} stands on a first row alone, and is read as the {whose}, for "
        account.guess(f"states.first_row.{state}", what, show(job), otherwise="give each row its state")
        if state != DONE and _is_left_out(routing[0], account):
            return []
    counting = [record for record in steps if _counts(record, account)]
    _doubt_filtered_steps(steps, counting, account)
    return _of_one_version(job, counting, context)


def open_steps(steps: Sequence[RoutingRecord], account: Account) -> list[RoutingRecord]:
    """Return the steps that are not done. The alternatives of a row that is done go with it."""
    done = {step_key(record) for record in steps if record.state == DONE and _is_left_out(record, account)}
    return [record for record in steps if step_key(record) not in done]


def has_progress(record: Stated) -> bool:
    """Tell whether a row reports that something is done."""
    return record.has(*PROGRESS) or record.state == DONE


def _is_job_struck(routing: Sequence[RoutingRecord], steps: Sequence[RoutingRecord], account: Account) -> bool:
    """Tell whether a job's name is struck through, and not just as part of a first step that is struck out."""
    first = routing[0].row
    if not is_struck(first, NAMING):
        return False
    others_stand = routing[0] in steps and not all(is_struck(record.row) for record in steps)
    is_named_again = len(routing) > 1 and routing[1].row.has(*NAMING)
    if is_struck(first) and (others_stand or is_named_again):
        return False
    return is_left_out_as_struck(first, account, NAMING)


def _counts(record: RoutingRecord, account: Account) -> bool:
    if record.is_excluded or is_left_out_as_struck(record.row, account, ("machine", "unit_time")):
        return False
    return record.state == DONE or not _is_left_out(record, account)


def _doubt_filtered_steps(steps: Sequence[RoutingRecord], counting: Sequence[RoutingRecord], account: Account) -> None:
    """Warn where a condition takes a step out of a route, and not just an alternative or the whole route."""
    kept = set(map(step_key, counting))
    for record in steps if kept else ():
        if record.is_excluded and step_key(record) not in kept and not record.has("valid_from", "valid_to"):
            what = "instance.where leaves routes without their steps in"
            record.row.guess(account, "routes.filtered", what, otherwise="change the condition")


def _of_one_version(job: str, steps: Sequence[RoutingRecord], context: Context) -> list[RoutingRecord]:
    versions: dict[str, list[RoutingRecord]] = {}
    version = ""
    for record in steps:
        version = record.version or version
        versions.setdefault(version, []).append(record)
    if len(versions) <= 1:
        return list(steps)
    for version, records in versions.items():
        if context.options.version and same_words(version, context.options.version):
            context.account.note(f"read version {show(version)} of ", show(job))
            return records
    first, second, *_ = versions
    record = versions[second][0]
    ignore = setting("ignore", record.title("version"))
    fix = f"add {setting('version', second)} or the like, or {ignore} if they are one routing"
    raise record.error("version", f"{show(job)} has the versions {show(first)} and {show(second)}; {fix}")


def _is_left_out(record: Stated, account: Account) -> bool:
    """Tell whether a row's state keeps it out of the plan, and tell the user what follows from that state."""
    state = record.state
    status = record.status
    if state == HELD:
        fix = f"add {setting('keep', status.written)}" if status and status.state == HELD else "clear the flag"
        record.row.guess(account, "held", "left out what is on hold:", fix)
    elif state in (DONE, CANCELLED):
        record.row.note(account, f"left out as {state} the")
    elif state == STARTED and not record.has(*PROGRESS, "sent", "until"):
        record.row.guess(
            account, "progress.begun", "work that has begun is planned in full, in", "add a column Qty done"
        )
    elif state is None and status:
        what = f"in {record.table.sheet.label}, rows in the unknown state {show(status.written)} are planned"
        account.warn(what, "keep", status.written, f"add {setting('skip', status.written)}")
    return state in (HELD, DONE, CANCELLED)
