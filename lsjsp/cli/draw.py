"""`lsjsp draw` makes the pages of a run, or the workbook of one point of its front."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from lsjsp.cli.store import folder_of_run, settings
from lsjsp.lab.config.composing import Composer
from lsjsp.lab.config.overrides import expand, is_sweep, key_of
from lsjsp.lab.config.problem_code import ProblemCode
from lsjsp.lab.config.shell import near
from lsjsp.lab.running import pages
from lsjsp.model.errors import InputError
from lsjsp.model.explaining.choices import choice_in_words
from lsjsp.model.values import text


def draw(options: Namespace) -> int:
    """Draw, and print the names of the files."""
    deciding = [argument for argument in options.overrides if key_of(argument).partition(".")[0] == "objective"]
    values = settings([argument for argument in options.overrides if argument not in deciding], "point")
    folder = folder_of_run(options.subject, values["uri"])
    if deciding:
        if "point" in values or is_sweep(deciding):
            raise InputError("draw picks one point; give either point, or one objective")
        values["point"] = _pick_point(folder, deciding)
    files = pages.draw_point(folder, values["point"]) if "point" in values else pages.draw(folder)
    print(*map(near, files), sep="\n")
    return 0


def _pick_point(folder: Path, arguments: Sequence[str]) -> int:
    """Say which point of the run's front is best by the objective of the arguments, and return its number."""
    (overrides,) = expand(arguments)
    objective = ProblemCode().objective(Composer().settings(overrides).config)
    number, point = pages.best_point(folder, objective)
    assert point.measures
    value = choice_in_words(objective, point.measures) if objective.measures else text(objective.value(point.measures))
    print(f"By the {objective}, point {number} is the best of this front: {value}.")
    return number
