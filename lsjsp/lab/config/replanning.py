"""The keys `initial`, `now`, `freeze` and `change_cost` make a run go on from an earlier plan."""

from collections.abc import Callable

from lsjsp.files.account import Account
from lsjsp.files.disk import user_path
from lsjsp.files.plans import read_earlier
from lsjsp.lab.config.schema import RunConfig
from lsjsp.lab.config.shell import native
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.earlier import Earlier, Reports
from lsjsp.model.replanning.replan import Replan, derive_replan
from lsjsp.model.schedules.schedule import Schedule


def require_together(config: RunConfig) -> None:
    """Refuse a key that means nothing without another."""
    if config.freeze is not None and (config.now is None or not config.initial):
        raise InputError("freeze keeps the tasks of a plan from now on; give initial and now too")
    if config.change_cost is not None and not config.initial:
        raise InputError("change_cost needs a plan to change; give initial, or leave it out")


def replan_of(config: RunConfig, problem: Problem, reports: Reports | None, say: Callable[[str], object]) -> Replan:
    """Return what is kept of the earlier plan, and the problem that is left.

    `reports` of progress come from a shop's tables. Any other shop has its own in its work under way.
    """
    account = Account()
    earlier = Earlier()
    if config.initial:
        earlier = read_earlier(user_path(native(config.initial)), config.instance.decimal, account)
    if config.now is None:
        replan = _from_the_start(problem, earlier, account)
    else:
        reports = reports or Reports.of(problem.instance)
        replan = derive_replan(problem, earlier, reports, config.now, config.freeze or 0)
    for notice in account.notices:
        say(notice)
    for note in replan.notes:
        say(f"Note: {note}")
    return replan


def _from_the_start(problem: Problem, earlier: Earlier, account: Account) -> Replan:
    """Return a replan that keeps nothing, and only starts its search from the earlier plan."""
    if earlier.ticks:
        first_tick = next(iter(earlier.ticks.values()))
        raise InputError(f"{first_tick.cell}: tasks are ticked off; say when that was, as in now='2027-01-05 10:00'")
    if earlier.kept.tasks and earlier.shop and earlier.shop.jobs != problem.instance.jobs:
        account.note("without now, all work is planned anew, also what the earlier plan had kept")
    return Replan(problem, Schedule([]), earlier.schedule, None, earlier.schedule.completions())
