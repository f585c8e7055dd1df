"""The sequence-dependent setups that may follow the jobs of a flexible shop.

Each machine has a square matrix, with a row for the previous operation and a column for the next. Operations are in
the order of the file, and a machine's first one has no setup. A matrix may also have a row and a column for each job.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

from lsjsp.files.formats.number_lines import NumberLine
from lsjsp.files.formats.parsed_shop import ParsedShop
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show
from lsjsp.model.shop.instance import Changeovers, Instance
from lsjsp.model.shop.steps import Reconfigurations, with_options

_Matrix = Sequence[Sequence[int]]
_SETUP_LABEL = re.compile(r".*(set ?up|change ?over|sdst).*|(machine|m|matrix) ?\d*|")
_MACHINE_IN_LABEL = re.compile(r"\b(?:machine|m) ?(\d{1,9})\b")
_UNUSED = "start"  # the configuration of a machine before its first operation
_ATTACHED = "a setup begins once its job has arrived, unless variant.detached=true"


class _Visit(NamedTuple):
    """A visit is a step of a job that a machine can do. All three numbers count from 0."""

    job: int
    step: int
    row: int  # and its column, in the machine's matrix


def with_setups(instance: Instance, rows: Sequence[NumberLine], machine_count: int) -> ParsedShop:
    """Return a shop with the setups in the lines that follow its jobs."""
    _check_shape(instance, rows, machine_count)
    size = len(rows[0].words)
    blocks = [rows[top : top + size] for top in range(0, len(rows), size)]
    machines, is_guessed = _machines_of(blocks, instance)
    matrices = {machine: [row.numbers for row in block] for machine, block in zip(machines, blocks, strict=True)}
    visits = _visits(instance, by_job=size == len(instance.jobs))
    limits.within(len(visits) * len(instance.jobs) ** 2, limits.CHANGEOVERS, "changeovers (machines × jobs²)")
    changeovers = _as_changeovers(visits, matrices, len(instance.jobs))
    if changeovers:
        shop = ParsedShop(
            replace(instance, changeovers=changeovers), f"The setup matrices are changeovers; {_ATTACHED}"
        )
    else:
        note = f"The setups differ between the steps of a job, so they hold in every variant; {_ATTACHED}"
        shop = ParsedShop(_with_reconfigurations(instance, visits, matrices), note)
    if not is_guessed:
        return shop
    doubt = f"no step uses machine 0 or {machine_count}, so the first setup matrix is taken for that of machine 1"
    return shop._replace(doubt=doubt, fix="write Machine 0 above it")


def _check_shape(instance: Instance, rows: Sequence[NumberLine], machine_count: int) -> None:
    job_count = len(instance.jobs)
    operation_count = sum(len(job.operations) for job in instance.jobs)
    size = len(rows[0].words)
    is_square = all(len(row.words) == size for row in rows) and len(rows) == machine_count * size
    if size not in (operation_count, job_count) or not is_square:
        raise InputError(
            f"line {rows[0].place}: there is more than the {job_count} jobs, and it is not {machine_count} setup "
            f"matrices of {operation_count} × {operation_count}, one for each machine; correct or remove it"
        )
    for row in rows:
        if not _SETUP_LABEL.fullmatch(row.label):
            fix = "label them Setup times if they are, or else remove them"
            raise InputError(f"line {row.place}: the matrices under {show(row.label)} may be no setups; {fix}")


def _machines_of(blocks: Sequence[Sequence[NumberLine]], instance: Instance) -> tuple[list[str], bool]:
    """Return the machine of each matrix, and whether it is a guess that machines count from 1."""
    count = len(blocks)
    in_labels = [_MACHINE_IN_LABEL.search(block[0].label) for block in blocks]
    labelled = [int(found[1]) if found else None for found in in_labels]
    numbers = [number for number in labelled if number is not None]
    is_settled = "M0" in instance.machines or f"M{count}" in instance.machines
    first = 0 if "M0" in instance.machines or (0 in numbers and not is_settled) else 1
    if len(numbers) == count and sorted(numbers) == list(range(min(numbers), min(numbers) + count)):
        offsets = [number - min(numbers) for number in numbers]
    elif all(number in (None, first + offset) for offset, number in enumerate(labelled)):
        offsets = list(range(count))
    else:
        raise InputError(f"line {blocks[0][0].place}: the labels do not name each machine once; correct them")
    return [f"M{first + offset}" for offset in offsets], not is_settled and not numbers


def _visits(instance: Instance, by_job: bool) -> dict[str, list[_Visit]]:
    """Return the steps that each machine can do."""
    visits = defaultdict[str, list[_Visit]](list)
    operation_index = 0
    for job_index, job in enumerate(instance.jobs):
        for step_index, step in enumerate(job.operations):
            for machine in dict.fromkeys(option.machine for option in step.options):
                visits[machine].append(_Visit(job_index, step_index, job_index if by_job else operation_index))
            operation_index += 1
    return {machine: visits[machine] for machine in instance.machines}


def _as_changeovers(
    visits: Mapping[str, Sequence[_Visit]], matrices: Mapping[str, _Matrix], job_count: int
) -> dict[str, Changeovers] | None:
    """Return the setups as changeovers between jobs, or None if any depends on the steps as well."""
    changeovers = {}
    for machine, machine_visits in visits.items():
        times: dict[tuple[int, int], int] = {}
        for previous, following in permutations(machine_visits, 2):
            if previous.job == following.job and previous.step > following.step:
                continue  # a job's steps cannot run in that order
            time = matrices[machine][previous.row][following.row]
            if times.setdefault((previous.job, following.job), time) != time:
                return None
        changeovers[machine] = _changeovers(times, job_count)
    return changeovers


def _changeovers(times: Mapping[tuple[int, int], int], job_count: int) -> Changeovers:
    """Return changeovers with the given times from one job to another, and 0 elsewhere."""
    matrix = [[times.get((previous, job), 0) for job in range(job_count)] for previous in range(job_count)]
    return Changeovers([0] * job_count, matrix)


def _with_reconfigurations(
    instance: Instance, visits: Mapping[str, Sequence[_Visit]], matrices: Mapping[str, _Matrix]
) -> Instance:
    """Return a shop in which each step is a configuration of its machines, and the setups change between them.

    The changeovers between jobs add nothing. They let the shop be planned as `seqdep`, like any other with setups.
    """
    if instance.reconfigurations:
        raise InputError("setups that differ by step cannot be combined with a choice of workers; give them by job")
    limits.within(sum(map(len, visits.values())), limits.CONFIGURATIONS, "pairs of machine and step with setups")
    reconfigurations = {}
    for machine, machine_visits in visits.items():
        indices = {_configuration(visit.job, visit.step): visit.row for visit in machine_visits}
        times = {_UNUSED: dict.fromkeys(indices, 0)}
        for source, row in indices.items():
            times[source] = {
                target: matrices[machine][row][column] for target, column in indices.items() if column != row
            }
        reconfigurations[machine] = Reconfigurations(_UNUSED, times)
    jobs = []
    for job_index, job in enumerate(instance.jobs):
        steps = []
        for step_index, step in enumerate(job.operations):
            configuration = _configuration(job_index, step_index)
            steps.append(with_options(step, [replace(option, configuration=configuration) for option in step.options]))
        jobs.append(replace(job, operations=steps))
    changeovers = dict.fromkeys(visits, _changeovers({}, len(jobs)))
    return replace(instance, jobs=jobs, reconfigurations=reconfigurations, changeovers=changeovers)


def _configuration(job_index: int, step_index: int) -> str:
    return f"J{job_index + 1}.{step_index + 1}"
