"""The times that a machine takes from one configuration to another. They are written as changeovers are."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import groupby

from lsjsp.files.planner.building.changeovers import is_start, with_machines
from lsjsp.files.planner.building.context import Context, Speller
from lsjsp.files.planner.building.machines import ALL, Machines
from lsjsp.files.planner.record import agreed
from lsjsp.files.planner.schema import ChangeoverRecord
from lsjsp.files.vocabulary import mentions
from lsjsp.model.errors import at, show
from lsjsp.model.shop.job import Job
from lsjsp.model.shop.steps import Reconfigurations
from lsjsp.model.values import Time

_START = "start"  # stands for the initial configuration, where a row gives the times from it


def split_reconfigurations(
    records: Sequence[ChangeoverRecord], configurations: Collection[str], labels: Collection[str]
) -> tuple[list[ChangeoverRecord], list[ChangeoverRecord]]:
    """Return the rows about `configurations`, and the others, which are about the `labels` of jobs."""
    configurations, labels = ({name.casefold() for name in names} for names in (configurations, labels))
    reconfigurations: list[ChangeoverRecord] = []
    changeovers: list[ChangeoverRecord] = []
    for table, of_table in groupby(records, key=lambda record: record.table):
        targets = {record: (record.to or "").casefold() for record in of_table}
        has_only_those = not configurations.isdisjoint(targets.values()) and labels.isdisjoint(targets.values())
        is_all_about_them = has_only_those or mentions("reconfiguration", table.sheet.title)
        for record, target in targets.items():
            is_about_one = is_all_about_them or (target in configurations and target not in labels)
            (reconfigurations if is_about_one else changeovers).append(record)
    return reconfigurations, changeovers


def read_reconfigurations(
    records: Sequence[ChangeoverRecord], jobs: Sequence[Job], machines: Machines, context: Context
) -> dict[str, Reconfigurations]:
    """Return the reconfigurations of each machine that has configurations. Its own rows go before those for all."""
    used = defaultdict[str, dict[str, None]](dict)  # by machine; the inner dicts are ordered sets
    for option in (option for job in jobs for step in job.operations for option in step.options):
        if option.configuration:
            used[option.machine][option.configuration] = None
    names = {name for of_machine in used.values() for name in of_machine}
    spelled = Speller(names, context)
    given = defaultdict[str, dict[tuple[str, str], list[ChangeoverRecord]]](dict)
    for record, named in with_machines(records, machines.all_names(used)):
        source = spelled(record.from_ or "")
        pair = _START if is_start(source) and source not in names else source, spelled(record.need("to"))
        for machine in named:
            given[machine].setdefault(pair, []).append(record)
    place = records[0].table.sheet.label if records else "a sheet Reconfigurations (machine, from, to, time)"
    reconfigurations = {}
    for machine, needed in used.items():
        times = defaultdict[str, dict[str, Time]](dict)
        for (source, target), of_pair in (given[ALL] | given[machine]).items():
            times[source][target] = agreed(of_pair, "setup") or 0
        initial = agreed(machines.records.get(machine, ()), "configuration") or _assumed_start(
            machine, needed, times, context
        )
        with at(f"machine {show(machine)}, in {place}"):
            reconfigurations[machine] = Reconfigurations(spelled(initial), times)
            reconfigurations[machine].require(list(needed))
    if records and not used:
        remedy = "to have it read, add a column Configuration to the routings"
        context.account.unused(records[0].table.sheet.title, place, "no change of configuration takes time", remedy)
    return reconfigurations


def _assumed_start(machine: str, needed: Collection[str], sources: Collection[str], context: Context) -> str:
    if _START in sources:
        return _START
    initial = next((name for name in sources if name in needed), next(iter(needed)))
    fix = "add a row start to the grid, or a column to the machines"
    told = f"{show(machine)} begins as {show(initial)}"
    context.account.guess("configurations", "no first configuration is given, so ", told, otherwise=fix)
    return initial
