"""The colours of orders, of solvers, and of all that has a fixed meaning in a chart."""

import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from colorsys import hsv_to_rgb
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from plotly.colors import hex_to_rgb, qualitative

from lsjsp.model.schedules.schedule import Schedule

INK = "#39424e"
LATE_COLOUR = "#c00000"
NOW_COLOUR = "#0b57d0"
SETUP_COLOUR = "#c9ced6"
KEPT_COLOUR = "#9aa1ab"
CLOSED_COLOUR = "#f3ebe0"

# None of these is red, which means late, or grey, which is for setups and kept work.
_ORDER_COLOURS = (
    *("#1f77b4", "#ff9f1c", "#2ca02c", "#9467bd", "#17becf", "#e377c2", "#bcbd22", "#7a5c1e"),
    *("#1b2f8a", "#ffe14d", "#00695c", "#c51ad6", "#9ecbff", "#7fe08a", "#5b1a78", "#ffc9a3"),
    *("#4d5bff", "#4b6b00", "#d9b3ff", "#00d9a3", "#b8860b", "#a6f0e8", "#76e000", "#12384a"),
)
# On the scale of `_distances`, which ends at 765.
_DIFFERENT = 110
_CLEARLY_DIFFERENT = 190

_SOLVER_COLOURS = {
    **dict(
        zip(
            ("ga", "ga_thesis", "cpsat", "milp", "genetic", "dispatch", "nsga2", "moead", "spea2"),
            qualitative.D3,
            strict=False,
        )
    ),
    "alternating": "#5B8FA8",
    "ga_two_phase": "#C49C94",
    "ga_rules": "#637939",
    "ga_islands": "#393B79",
    "ga_lp": "#AD494A",
    "ga_two_stage": "#FFBB78",
    "ga_vns": "#7B4173",
    "split_merge": "#98DF8A",
    "jaya": "#C5B0D5",
    "abc": "#8C6D31",
    "pso": "#9EDAE5",
    "tabu": "#E7552C",
}
# For other solvers. These are far from each other, and from the first of the built-in ones.
_FREE_COLOURS = (
    *("#17BECF", "#F032E6", "#000075", "#E6C200", "#008060", "#800000"),
    *("#FF8FA3", "#7B2FFF", "#7ED321", "#222222", "#87B9FF", "#B8860B"),
)
_GREYS = {"#7F7F7F", "#778AAE"}
_GOLDEN_TURN = 0.381966  # of the colour wheel, which keeps any few successive hues apart
_SATURATION_AND_BRIGHTNESS = ((0.7, 0.62), (0.45, 0.92), (0.75, 0.82))


def order_colours(names: Sequence[str], schedule: Schedule) -> dict[str, str]:
    """Return a colour for each order, as unlike as can be to those of its neighbours on the machines and in the list.

    Colours repeat only where there are more orders than colours. Where they need not, an order mostly has the colour of
    its place in the list, and so keeps it from plan to plan.
    """
    neighbours = defaultdict[str, Counter[str]](Counter)
    for sequence in (names, *([task.job for task in queue] for queue in schedule.by_machine().values())):
        for first, second in pairwise(sequence):
            neighbours[first][second] += 1
            neighbours[second][first] += 1
    uses = np.zeros(len(_ORDER_COLOURS), dtype=int)
    may_repeat = len(names) > len(_ORDER_COLOURS)
    wanted_distance = _CLEARLY_DIFFERENT if may_repeat else _DIFFERENT
    likeness = np.maximum(0, wanted_distance - _distances()) ** 3
    chosen: dict[str, int] = {}
    for name in names:
        confusion = np.zeros(len(_ORDER_COLOURS))
        for neighbour, meetings in neighbours[name].items():
            if neighbour in chosen:
                confusion += meetings * likeness[chosen[neighbour]]
        priorities = (uses, confusion) if may_repeat else (confusion, uses)  # the last counts most
        chosen[name] = int(np.lexsort(priorities)[0])
        uses[chosen[name]] += 1
    return {name: _ORDER_COLOURS[number] for name, number in chosen.items()}


@cache
def _distances() -> NDArray[np.float64]:
    """Return how different each two colours of orders look, by Riemersma's weighting of red, green and blue."""
    rgb = np.array([hex_to_rgb(colour) for colour in _ORDER_COLOURS], dtype=float)
    mean_red = (rgb[:, None, 0] + rgb[None, :, 0]) / 2 / 256
    red, green, blue = np.moveaxis(rgb[:, None] - rgb[None, :], 2, 0)
    distances: NDArray[np.float64] = np.sqrt((2 + mean_red) * red**2 + 4 * green**2 + (3 - mean_red) * blue**2)
    return distances


def colours(count: int) -> list[str]:
    """Return so many different colours for the lines of a chart. None is grey."""
    listed = [colour for colour in (*qualitative.D3, *qualitative.Dark24, *qualitative.Light24) if colour not in _GREYS]
    return listed[:count] if count <= len(listed) else _shades(count)


def solver_colours(names: Iterable[str]) -> dict[str, str]:
    """Return each solver's colour. It follows from the name, so it is the same in every chart where it is not taken."""
    ordered = sorted(set(names))
    others = [name for name in ordered if name not in _SOLVER_COLOURS]
    palette = [*_FREE_COLOURS, *_shades(max(0, len(others) - len(_FREE_COLOURS)))]
    given: dict[str, str] = {}
    for name in others:
        preferred = zlib.crc32(name.encode()) % len(_FREE_COLOURS)
        untaken = (colour for colour in (*palette[preferred:], *palette) if colour not in given.values())
        given[name] = next(untaken, palette[preferred])
    return {name: _SOLVER_COLOURS.get(name) or given[name] for name in ordered}


def _shades(count: int) -> list[str]:
    shades = []
    for number in range(count):
        saturation, brightness = _SATURATION_AND_BRIGHTNESS[number % len(_SATURATION_AND_BRIGHTNESS)]
        rgb = hsv_to_rgb(number * _GOLDEN_TURN % 1, saturation, brightness)
        shades.append("#" + bytes(round(255 * part) for part in rgb).hex())
    return shades
