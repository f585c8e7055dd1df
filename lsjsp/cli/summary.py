"""What is printed about results."""

from collections.abc import Sequence

from lsjsp.files.results import INITIAL, INSTANCE, METRICS, TRACE, files_in
from lsjsp.lab.config.overrides import key_of
from lsjsp.lab.config.shell import near, pasteable
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.config.unused import spared_setups
from lsjsp.lab.report.typeset import Cell, Table
from lsjsp.lab.running.run import Outcome
from lsjsp.lab.tracking.address import redacted
from lsjsp.lab.tracking.flags import FLAGS
from lsjsp.lab.tracking.gaps import WORDS
from lsjsp.lab.tracking.packaged import packaged_as
from lsjsp.lab.tracking.records import CELL, Record
from lsjsp.model.explaining.choices import MOST_SHOWN_POINTS, alternatives_table, front_verdict, points_of, shown_points
from lsjsp.model.explaining.orders import order_table, orders_of, verdict
from lsjsp.model.explaining.review import Review
from lsjsp.model.objectives.objective import DUE_MEASURES, FUNCTION
from lsjsp.model.problem import Problem
from lsjsp.model.result import GENERATIONS, IMPROVED_ON_START, PHASE, START_OBJECTIVE, Result
from lsjsp.model.schedules.duties import resource_loads
from lsjsp.model.schedules.schedule import Schedule
from lsjsp.model.shop.dates import WallClock
from lsjsp.model.values import exact, text
from lsjsp.solvers.evolution.slots import SLOTS

_MOST_LINES, _MOST_TOLD = 40, 12  # of a table; and of the changes and the late orders
_NEXT_LINE = "\n" + " " * 10  # under a label


def of_run(spec: RunSpec, outcome: Outcome) -> str:
    result, basis = outcome.result, outcome.basis
    if result.schedule is None:
        return spec.name
    status = "stopped early" if outcome.record.state == "KILLED" else result.status
    if result.front:
        return _of_front(
            spec, outcome, "complete" if status == "optimal" and not spec.problem.objective.decide else status
        )
    lines = of_measures(spec.problem, result.schedule)
    lines[next(iter(lines))] += f" ({status}; passed the checker)"
    if basis:
        value = spec.problem.value(result.schedule)
        gap = basis.gap(value)
        distance = (
            f"{text(max(value, -value))} {'above' if value > 0 else 'below'}" if gap is None else f"{gap:.2f} % to"
        )
        lines["gap"] = f"{distance} the {basis}"
        if basis.against == "best_known" and not packaged_as(spec.problem.fingerprint, basis.value):
            lines["gap"] += f", which is from your own earlier run ({basis.by})"
        lines["gap"] += ", a new best" * (value < basis.value)
    lines["bound"] = "none is known for your measure" if result.lower_bound is None else text(result.lower_bound)
    if claimed := result.claimed_bound:
        lines["bound"] += f"; the solver claims {text(claimed)}, which is not checked and not used"
    if spec.config.instance.kind == "file" and (hint := spared_setups(spec.problem, result.schedule)):
        lines["hint"] = hint
    told = of_schedule(spec.problem, result.schedule, outcome.review)
    return f"{spec.name}\n\n{told}\n\n{labelled(lines | _effort(spec, outcome))}"


def _of_front(spec: RunSpec, outcome: Outcome, status: str) -> str:
    problem, result = spec.problem, outcome.result
    points = points_of(problem, result.front)
    shown, middle = shown_points(problem, points), problem.objective.choice(points) + 1
    table = Table("", *alternatives_table(problem, result.front, shown)).text()
    listed = f"; {MOST_SHOWN_POINTS} are listed" if len(points) > MOST_SHOWN_POINTS else ""
    other = pasteable(["lsjsp", "draw", near(outcome.folder), "point=N"])
    lines = {
        "front": f"{len(points)} point(s) ({status}; each passed the checker){listed}",
        "plan": f"schedule.csv is point {middle}" + f"; for the workbook of another: {other}" * (len(points) > 1),
    }
    return f"{spec.name}\n\n{front_verdict(problem, result)}\n\n{table}\n\n{labelled(lines | _effort(spec, outcome))}"


def _effort(spec: RunSpec, outcome: Outcome) -> dict[str, str]:
    """Return the lines on what the solver did."""
    result = outcome.result
    spent = [f"{result.seconds:.2f} s"]
    if result.evaluations is not None:
        spent.append(f"{result.evaluations:,} evaluations")
    if GENERATIONS in result.metrics:
        spent.append(f"{_number(result.metrics[GENERATIONS])} generations")
    logged = [f"{name} {value:.15g}" for name, value in outcome.record.logged.items()]
    lines = {"logged": ", ".join(logged)} if logged else {}
    lines |= {"time": ", ".join(spent)} | _start(result)
    phases = _phases(result)
    if phases:
        lines["phases"] = _NEXT_LINE.join(phases)
    others = [
        f"{name} {_number(value)}"
        for name, value in sorted(result.metrics.items())
        if name not in (IMPROVED_ON_START, START_OBJECTIVE, GENERATIONS) and not name.startswith(PHASE)
    ]
    if phases and not spec.solver.outside:  # whoever runs ga as it is has no operator to judge
        others = [line for line in others if not line.startswith(("diversity", *SLOTS))]
    if others:
        lines["metrics"] = _NEXT_LINE.join(others[:_MOST_LINES])
    if result.message and outcome.record.state != "FAILED":
        lines["note"] = result.message
    if outcome.record.tags.get(FLAGS):
        lines["warning"] = f"the solver {outcome.record.tags[FLAGS]}"
    return lines


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def _phases(result: Result) -> list[str]:
    """Return a line for each phase that gained anything, or that took a noticeable part of the time."""
    lines = []
    for key, seconds in result.metrics.items():
        if not (key.startswith(PHASE) and key.endswith("/seconds")):
            continue
        phase = key.removesuffix("/seconds")
        gain = result.metrics.get(f"{phase}/gain_percent", 0)
        points = result.metrics.get(f"{phase}/new_points", 0)
        outcome = f"{points:.0f} new point(s)" if points else "no gain"
        if gain:
            outcome = f"{abs(gain):.3g} % {'better' if gain > 0 else 'worse'}"
        if gain or points or seconds >= 0.05 * (result.seconds or 0):
            lines.append(f"{phase.removeprefix(PHASE)} {seconds:.2f} s, {outcome}")
    return lines


def _start(result: Result) -> dict[str, str]:
    """Return the line that says whether an exact solver improved on the schedule that it started from."""
    if IMPROVED_ON_START not in result.metrics:
        return {}
    verdict = "improved on" if result.metrics[IMPROVED_ON_START] else "not improved on"
    if START_OBJECTIVE in result.metrics:
        return {"start": f"{result.metrics[START_OBJECTIVE]:.15g}, {verdict}"}
    return {"start": verdict if result.front else "none"}


def of_measures(problem: Problem, schedule: Schedule) -> dict[str, str]:
    """The objective first, and then the other measures that mean something for this shop."""
    measures, instance = problem.measures(schedule).by_name(), problem.instance
    (name, weight), *others = problem.objective.weights.items()
    lone = (weight == 1 and not others) or bool(problem.objective.measures)
    value = text(measures[name] if lone else problem.value(schedule))
    if lone and name == FUNCTION:
        value += f" = {problem.objective.function}"
    lines = {name: value} if lone else {"objective": f"{value} = {problem.objective}"}
    is_undated = all(job.due is None for job in instance.jobs)
    lacking = dict.fromkeys(DUE_MEASURES, is_undated) | {"energy": not instance.power, name: lone}
    return lines | {"also": ", ".join(f"{key} {text(own)}" for key, own in measures.items() if not lacking.get(key))}


def of_files(spec: RunSpec, outcome: Outcome) -> str:
    own = (file for file in files_in(outcome.folder) if file.parent == outcome.folder)
    files = [near(file) for file in own if file.name not in (INSTANCE, TRACE, METRICS, INITIAL)]
    lines = {"files": f"\n{' ' * 10}".join(files)}
    if outcome.logged:
        lines["MLflow"] = f"run {outcome.record.run_id}; browse with: {on_store(spec, 'ui')}"
    return labelled(lines)


def on_store(spec: RunSpec, *words: str) -> str:
    """A command for the store that the run went to."""
    uri = spec.config.tracking.uri
    return pasteable(["lsjsp", *words, *([f"tracking.uri={redacted(uri)}"] if uri else [])])


def labelled(lines: dict[str, str]) -> str:
    return "\n".join(f"{key:<9} {value}" for key, value in lines.items())


def of_schedule(problem: Problem, schedule: Schedule, review: Review | None = None) -> str:
    """The orders, and then each machine's load. Of many orders, the latest are shown."""
    instance, review = problem.instance, review or Review()
    clock, orders = WallClock.of(instance, schedule.makespan), orders_of(instance, schedule, review.finishes)
    shown = orders if len(orders) <= _MOST_LINES else sorted(orders, key=lambda order: -order.late)[:_MOST_LINES]
    loads, percent = schedule.loads(instance), schedule.utilisation(instance)
    rows: list[list[Cell]] = [
        [name, *loads[name], None if name in instance.outside else percent[name]]  # a supplier has no capacity to fill
        for name in instance.machines
        if name in loads
    ]
    shared = [[name, *own] for name, own in resource_loads(instance, schedule).items()][:_MOST_LINES]
    header = ["machine" + " or resource" * bool(shared), "operations", "setup", "processing", "load %"]
    machines = Table("", header, [*rows[:_MOST_LINES], *shared]).text()
    parts = [
        f"{verdict(orders, clock)}\n{review.verdict(orders, clock)}".strip(),
        Table("", *order_table(shown, clock)).text(),
    ]
    told = {"Why orders are late:": review.late_table(clock), "What changed:": review.change_table(instance, clock)}
    parts += [f"{title}\n{Table('', names, own[:_MOST_TOLD]).text()}" for title, (names, own) in told.items() if own]
    is_cut = max(len(rows), len(orders)) > _MOST_LINES or max(len(review.late), len(review.changes)) > _MOST_TOLD
    return "\n\n".join([*parts, *[machines] * bool(rows)]) + "\n(schedule.xlsx has the rest)" * is_cut


def of_record(record: Record) -> str:
    if record.value is None or record.state == "FAILED":
        return f"{record.name}: {record.outcome}: {record.tags.get('message', 'no schedule')}"
    if "points" in record.metrics:
        return f"{record.name}: {record.metrics['points']:.0f} point(s) ({record.outcome})"
    return f"{record.name}: {text(exact(record.value, 'the objective'))} ({record.outcome})"


def of_sweep(specs: Sequence[RunSpec], records: Sequence[Record]) -> str:
    """A row for each run, under the overrides that differ."""
    by_cell = {record.tags[CELL]: record for record in records}
    given = [{key_of(o): o.partition("=")[2].strip("'") for o in spec.overrides} for spec in specs]
    every_key = dict.fromkeys(key for values in given for key in values)
    keys = [key for key in every_key if len({values.get(key) for values in given}) > 1]
    rows: list[list[Cell]] = []
    for spec, values in zip(specs, given, strict=True):
        if record := by_cell.get(spec.cell):
            metrics = record.metrics
            value = None if record.value is None else exact(round(record.value, 6), "the objective")
            percent = metrics.get("gap_percent") if metrics.get("reference") or not value else None
            gap = [
                percent,
                WORDS.get(record.tags.get("gap_against", ""), "") if value is not None else "",
            ]
            rows.append([*(values.get(key) for key in keys), record.outcome, value, *gap, metrics.get("seconds")])
    minimised, *others = {"hypervolume" if (own := spec.problem.objective).measures else str(own) for spec in specs}
    header = [*keys, "status", "objective" if others else minimised, "gap %", "against", "seconds"]
    flags = [f"Warning: {record.name} {words}." for record in records if (words := record.tags.get(FLAGS))]
    return "\n".join([Table("", header, rows).text(), *flags[:_MOST_LINES]])
