"""The constants of the rough-cut plan."""

from typing import NamedTuple


class RoughCutParameters(NamedTuple):
    """Temperatures count in mean lengths of a lot at one step."""

    heat: float = 0.7  # a factor on the first temperature; more loses the order of due dates that it begins with
