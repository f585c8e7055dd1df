"""A single run ends with a summary: its plan, its value, what the solver did, and where its files are."""

from collections.abc import Mapping

from lsjsp.cli.plan_summary import MOST_LINES, tables_of, value_of
from lsjsp.files.results import INITIAL, INSTANCE, METRICS, TRACE, files_in
from lsjsp.lab.config.shell import near, pasteable
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.config.unused import spared_setups
from lsjsp.lab.report.typeset import Table
from lsjsp.lab.running.outcome import Outcome
from lsjsp.lab.tracking.address import redacted
from lsjsp.lab.tracking.flags import FLAGS
from lsjsp.lab.tracking.gaps import GapBasis
from lsjsp.lab.tracking.packaged import packaged_as
from lsjsp.model.explaining.choices import MOST_SHOWN_POINTS, alternatives_table, front_verdict, points_of, shown_points
from lsjsp.model.problem import Problem
from lsjsp.model.result import GENERATIONS, IMPROVED_ON_START, PHASE, START_OBJECTIVE, Result
from lsjsp.model.values import Time, text
from lsjsp.solvers.evolution.slots import SLOTS

_LABEL_WIDTH = 9
_NOTICEABLE_SHARE = 0.05  # of a run's time
_UNLISTED_FILES = (INSTANCE, TRACE, METRICS, INITIAL)


def labelled(entries: Mapping[str, str]) -> str:
    """Return each text beside its label. The further lines of a text stand under its first."""
    next_line = "\n" + " " * (_LABEL_WIDTH + 1)
    return "\n".join(f"{label:<{_LABEL_WIDTH}} " + entry.replace("\n", next_line) for label, entry in entries.items())


def command_on_store(spec: RunSpec, *arguments: str) -> str:
    """Return a command for the store that the run went to."""
    uri = spec.config.tracking.uri
    if uri:
        arguments += (f"tracking.uri={redacted(uri)}",)
    return pasteable(["lsjsp", *arguments])


def of_run(spec: RunSpec, outcome: Outcome) -> str:
    """Return the summary of a run's result."""
    problem = spec.problem
    result = outcome.result
    if result.schedule is None:
        return spec.name
    status = "stopped early" if outcome.record.state == "KILLED" else result.status
    if result.front:
        return _of_front(spec, outcome, status)
    value = value_of(problem, result.schedule)
    entries = {value.name: f"{value.text} ({status}; passed the checker)", "also": value.other_measures}
    if outcome.basis:
        entries["gap"] = _gap(problem, problem.value(result.schedule), outcome.basis)
    entries["bound"] = _bound(result)
    if spec.config.instance.kind == "file" and (hint := spared_setups(problem, result.schedule)):
        entries["hint"] = hint
    entries |= _effort(spec, outcome)
    return "\n\n".join([spec.name, tables_of(problem, result.schedule, outcome.review), labelled(entries)])


def of_files(spec: RunSpec, outcome: Outcome) -> str:
    """Return where a run's files are, and how to find it in MLflow."""
    files = [file for file in files_in(outcome.folder) if file.parent == outcome.folder]
    entries = {"files": "\n".join(near(file) for file in files if file.name not in _UNLISTED_FILES)}
    if outcome.logged:
        entries["MLflow"] = f"run {outcome.record.run_id}; browse with: {command_on_store(spec, 'ui')}"
    return labelled(entries)


def _of_front(spec: RunSpec, outcome: Outcome, status: str) -> str:
    problem = spec.problem
    result = outcome.result
    if status == "optimal" and not problem.objective.decide:
        status = "complete"
    points = points_of(problem, result.front)
    table = Table("", *alternatives_table(problem, result.front, shown_points(problem, points)))
    entries = {
        "front": f"{len(points)} point(s) ({status}; each passed the checker)",
        "plan": f"schedule.csv is point {problem.objective.choice(points) + 1}",
    }
    if len(points) > MOST_SHOWN_POINTS:
        entries["front"] += f"; {MOST_SHOWN_POINTS} are listed"
    if len(points) > 1:
        command = pasteable(["lsjsp", "draw", near(outcome.folder), "point=N"])
        entries["plan"] += f"; for the workbook of another: {command}"
    entries |= _effort(spec, outcome)
    return "\n\n".join([spec.name, front_verdict(problem, result), table.text(), labelled(entries)])


def _gap(problem: Problem, value: Time, basis: GapBasis) -> str:
    percent = basis.gap(value)
    if percent is None:  # the reference is 0
        distance = f"{text(value)} above" if value > 0 else f"{text(-value)} below"
    else:
        distance = f"{percent:.2f} % to"
    words = f"{distance} the {basis}"
    if basis.against == "best_known" and not packaged_as(problem.fingerprint, basis.value):
        words += f", which is from your own earlier run ({basis.by})"
    if value < basis.value:
        words += ", a new best"
    return words


def _bound(result: Result) -> str:
    words = "none is known for your measure" if result.lower_bound is None else text(result.lower_bound)
    if result.claimed_bound:
        words += f"; the solver claims {text(result.claimed_bound)}, which is not checked and not used"
    return words


def _effort(spec: RunSpec, outcome: Outcome) -> dict[str, str]:
    """Return the entries on what the solver did."""
    result = outcome.result
    record = outcome.record
    phases = _phases(result)
    judges_operators = spec.solver.outside or not phases  # whoever runs ga as it is has no operator to judge
    entries = {
        "logged": ", ".join(f"{name} {value:.15g}" for name, value in record.logged.items()),
        "time": _spent(result),
        "start": _start(result),
        "phases": "\n".join(phases),
        "metrics": "\n".join(_other_metrics(result, judges_operators)[:MOST_LINES]),
        "note": result.message if record.state != "FAILED" else "",
        "warning": f"the solver {record.tags[FLAGS]}" if record.tags.get(FLAGS) else "",
    }
    return {label: entry for label, entry in entries.items() if entry}


def _spent(result: Result) -> str:
    amounts = [f"{result.seconds:.2f} s"]
    if result.evaluations is not None:
        amounts.append(f"{result.evaluations:,} evaluations")
    if GENERATIONS in result.metrics:
        amounts.append(f"{_number(result.metrics[GENERATIONS])} generations")
    return ", ".join(amounts)


def _start(result: Result) -> str:
    """Return whether an exact solver improved on the schedule that it started from, or nothing for other solvers."""
    if IMPROVED_ON_START not in result.metrics:
        return ""
    verdict = "improved on" if result.metrics[IMPROVED_ON_START] else "not improved on"
    if START_OBJECTIVE in result.metrics:
        return f"{result.metrics[START_OBJECTIVE]:.15g}, {verdict}"
    return verdict if result.front else "none"


def _phases(result: Result) -> list[str]:
    """Return a line for each phase that gained anything, or that took a noticeable part of the time."""
    lines = []
    for key, seconds in result.metrics.items():
        if not (key.startswith(PHASE) and key.endswith("/seconds")):
            continue
        phase = key.removesuffix("/seconds")
        gain = result.metrics.get(f"{phase}/gain_percent", 0)
        new_points = result.metrics.get(f"{phase}/new_points", 0)
        if gain:
            achievement = f"{abs(gain):.3g} % {'better' if gain > 0 else 'worse'}"
        elif new_points:
            achievement = f"{new_points:.0f} new point(s)"
        elif seconds >= _NOTICEABLE_SHARE * (result.seconds or 0):
            achievement = "no gain"
        else:
            continue
        lines.append(f"{phase.removeprefix(PHASE)} {seconds:.2f} s, {achievement}")
    return lines


def _other_metrics(result: Result, with_operators: bool) -> list[str]:
    """Return a line for each of the solver's metrics that no other entry shows."""
    hidden_prefixes = (PHASE,) if with_operators else (PHASE, "diversity", *SLOTS)
    return [
        f"{name} {_number(value)}"
        for name, value in sorted(result.metrics.items())
        if name not in (IMPROVED_ON_START, START_OBJECTIVE, GENERATIONS) and not name.startswith(hidden_prefixes)
    ]


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
