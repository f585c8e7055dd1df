"""A run's folder: the command that repeats it, its pages, and reading it back."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from lsjsp.files.disk import write_atomically
from lsjsp.files.ownership import OwnFiles, new_subfolder
from lsjsp.files.plan_workbook import plan_sheets
from lsjsp.files.results import (
    INITIAL,
    INSTANCE,
    PAGES,
    checked_again,
    point_file,
    read_front,
    read_replan,
    read_result,
    read_solved,
    read_trace,
)
from lsjsp.files.sheets.worksheets import write_workbook
from lsjsp.lab.config.composing import flattened
from lsjsp.lab.config.implied import objective_overrides, rule_overrides
from lsjsp.lab.config.overrides import literal
from lsjsp.lab.config.shell import pasteable
from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.running.review import Reviewer, review
from lsjsp.lab.tracking.address import HIDDEN
from lsjsp.model.errors import InputError
from lsjsp.model.explaining.review import Review
from lsjsp.model.objectives.objective import Objective, require_data
from lsjsp.model.problem import Problem, rules_of
from lsjsp.model.replanning.replan import Replan
from lsjsp.model.result import Result
from lsjsp.model.values import Time, as_count
from lsjsp.plots.front import front_page
from lsjsp.plots.plan import plan_page


def command(spec: RunSpec, folder: Path) -> str:
    """What repeats the run from inside its folder, also after the project around it has moved."""
    problem = ["instance=file", f"instance.path={INSTANCE}", f"variant={spec.problem.variant}"]
    problem += [*rule_overrides(rules_of(spec.problem)), *objective_overrides(spec.problem.objective)]
    problem += [f"initial={INITIAL}"] * bool(spec.initial)
    values = flattened(spec.secrets.masked(spec.solver.settings_in_effect, "solver"), "solver.")
    values |= {"change_cost": spec.config.change_cost if spec.initial else None}
    values |= {"log": spec.config.log, "seed": spec.seed, "threads": spec.budget.threads}
    values |= {"budget.seconds": spec.budget.seconds, "budget.evaluations": spec.budget.evaluations}
    # A setting with a secret in it is left to the solver's config.
    known = {key: value for key, value in values.items() if value is not None and HIDDEN not in str(value)}
    defaults = spec.search_defaults
    settings = [f"{key}={literal(value)}" for key, value in known.items() if key not in defaults]
    folders = [word for place in spec.config_dirs for word in ("--config-dir", _seen_from(folder, place))]
    return pasteable(["lsjsp", "run", *folders, *problem, f"solver={spec.solver.name}", *settings])


def _seen_from(folder: Path, place: Path) -> str:
    inside = all(path.resolve().is_relative_to(Path.cwd()) for path in (folder, place))
    return Path(os.path.relpath(place.resolve(), folder.resolve())).as_posix() if inside else str(place)


def write_pages(
    folder: Path,
    title: str,
    problem: Problem,
    result: Result,
    reference: Time | None,
    warnings: Sequence[str],
    told: Review,
    replan: Replan | None,
) -> None:
    assert result.schedule is not None
    if result.front:
        write_atomically(
            folder / PAGES[0], front_page(title, problem, result, warnings, Reviewer(problem, replan).review)
        )
    else:
        write_atomically(
            folder / PAGES[0], plan_page(title, problem, result.schedule, result.trace, reference, warnings, told)
        )
    write_workbook(folder / PAGES[1], plan_sheets(result.schedule, problem.instance, warnings, told))


def draw(folder: Path) -> list[Path]:
    """Add the pages to a run that was made without them."""
    stored = read_result(folder)
    problem, schedule = read_solved(folder)
    front = read_front(folder, problem)
    result = Result(schedule, trace=read_trace(folder), front=front, complete=stored["status"] == "optimal")
    told = review(problem, schedule, replan := read_replan(folder, problem))
    warnings = stored.get("warnings", ())
    with _drawing(folder, PAGES) as place:
        write_pages(place, stored["name"], problem, result, stored["reference"], warnings, told, replan)
    return [place / name for name in PAGES]


@contextmanager
def _drawing(folder: Path, names: Sequence[str]) -> Iterator[Path]:
    """Give the folder to draw these files in. If one is there and may have been edited, that is a new subfolder."""
    own_files = OwnFiles(folder)
    if all(own_files.is_ours(folder / name) for name in names if (folder / name).exists()):
        with own_files:
            yield folder
            own_files.claim(folder / name for name in names)
    else:
        yield new_subfolder(folder, "drawn")


def picked(folder: Path, objective: Objective) -> tuple[int, Result]:
    """The point of the run's front that is best by any objective, with its number."""
    if not (front := read_front(folder, problem := read_solved(folder)[0])):
        raise InputError(f"{folder}: this run has no front to pick from; leave out objective")
    require_data(objective, problem.instance)
    return front.index(point := Result(front=front).pick(objective)) + 1, point


def draw_point(folder: Path, number: object) -> list[Path]:
    """The workbook of one point of a front."""
    if not (count := (stored := read_result(folder)).get("points")):
        raise InputError(f"{folder}: this run has no front; leave out point")
    (problem, _), number = read_solved(folder), as_count(number, "point", most=count)
    book = point_file(number, "xlsx")
    schedule = checked_again(problem, folder / point_file(number))
    told = review(problem, schedule, read_replan(folder, problem))
    with _drawing(folder, [book]) as place:
        write_workbook(place / book, plan_sheets(schedule, problem.instance, stored.get("warnings", ()), told))
    return [place / book]
