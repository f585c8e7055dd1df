"""A run's pages are its chart and its workbook. They are drawn with the run, or later from its folder."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from lsjsp.files import results
from lsjsp.files.disk import write_atomically
from lsjsp.files.ownership import OwnFiles, new_subfolder
from lsjsp.files.plan_workbook import plan_sheets
from lsjsp.files.sheets.worksheets import write_workbook
from lsjsp.lab.running.review import Reviewer, review
from lsjsp.model.errors import InputError
from lsjsp.model.explaining.review import Review
from lsjsp.model.objectives.objective import Objective, require_data
from lsjsp.model.problem import Problem
from lsjsp.model.replanning.replan import Replan
from lsjsp.model.result import Result
from lsjsp.model.values import Time, as_count
from lsjsp.plots.front import front_page
from lsjsp.plots.plan import plan_page


def write_pages(
    folder: Path,
    title: str,
    problem: Problem,
    result: Result,
    reference: Time | None,
    warnings: Sequence[str],
    plan_review: Review,
    replan: Replan | None,
) -> None:
    """Write the chart and the workbook of a result that has a schedule."""
    schedule = result.schedule
    assert schedule is not None
    chart_name, workbook_name = results.PAGES
    if result.front:
        page = front_page(title, problem, result, warnings, Reviewer(problem, replan).review)
    else:
        page = plan_page(title, problem, schedule, result.trace, reference, warnings, plan_review)
    write_atomically(folder / chart_name, page)
    write_workbook(folder / workbook_name, plan_sheets(schedule, problem.instance, warnings, plan_review))


def draw(folder: Path) -> list[Path]:
    """Add the pages to a run that was made without them, and return their files."""
    stored = results.read_result(folder)
    problem, schedule = results.read_solved(folder)
    front = results.read_front(folder, problem)
    result = Result(schedule, trace=results.read_trace(folder), front=front, complete=stored["status"] == "optimal")
    replan = results.read_replan(folder, problem)
    plan_review = review(problem, schedule, replan)
    warnings = stored.get("warnings", ())
    with _drawing(folder, results.PAGES) as place:
        write_pages(place, stored["name"], problem, result, stored["reference"], warnings, plan_review, replan)
    return [place / name for name in results.PAGES]


def draw_point(folder: Path, number: object) -> list[Path]:
    """Write the workbook of one point of a run's front, and return its file."""
    stored = results.read_result(folder)
    if not stored.get("points"):
        raise InputError(f"{folder}: this run has no front; leave out point")
    point = as_count(number, "point", most=stored["points"])
    problem, _ = results.read_solved(folder)
    schedule = results.checked_again(problem, folder / results.point_file(point))
    plan_review = review(problem, schedule, results.read_replan(folder, problem))
    sheets = plan_sheets(schedule, problem.instance, stored.get("warnings", ()), plan_review)
    name = results.point_file(point, "xlsx")
    with _drawing(folder, [name]) as place:
        write_workbook(place / name, sheets)
    return [place / name]


def best_point(folder: Path, objective: Objective) -> tuple[int, Result]:
    """Return the number and the result of the point of a run's front that is best by an objective."""
    problem, _ = results.read_solved(folder)
    front = results.read_front(folder, problem)
    if not front:
        raise InputError(f"{folder}: this run has no front to pick from; leave out objective")
    require_data(objective, problem.instance)
    point = Result(front=front).pick(objective)
    return front.index(point) + 1, point


@contextmanager
def _drawing(folder: Path, names: Sequence[str]) -> Iterator[Path]:
    """Give the folder to draw these files in. If one is there and may have been edited, that is a new subfolder."""
    our_files = OwnFiles(folder)
    files = [folder / name for name in names]
    if all(our_files.is_ours(file) for file in files if file.exists()):
        with our_files:
            yield folder
            our_files.claim(files)
    else:
        yield new_subfolder(folder, "drawn")
