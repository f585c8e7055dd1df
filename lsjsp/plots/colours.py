"""Colours for jobs and for solvers."""

import zlib
from collections.abc import Iterable
from colorsys import hsv_to_rgb

from plotly.colors import qualitative

_SHADES = ((0.7, 0.62), (0.45, 0.92), (0.75, 0.82))  # saturation and brightness
_BUILT_IN = ("ga", "ga_thesis", "cpsat", "milp", "genetic", "dispatch", "nsga2", "moead", "spea2")
_FIXED = dict(zip(_BUILT_IN, qualitative.D3, strict=False))
_FIXED |= {"alternating": "#5B8FA8", "ga_two_phase": "#C49C94", "ga_rules": "#637939", "ga_islands": "#393B79"}
_FIXED |= {"ga_lp": "#AD494A", "ga_two_stage": "#FFBB78", "ga_vns": "#7B4173", "split_merge": "#98DF8A"}
_FIXED |= {"jaya": "#C5B0D5", "abc": "#8C6D31", "pso": "#9EDAE5", "tabu": "#E7552C"}
# For other solvers: far from each other, and from the first of those.
_FREE = ["#17BECF", "#F032E6", "#000075", "#E6C200", "#008060", "#800000"]
_FREE += ["#FF8FA3", "#7B2FFF", "#7ED321", "#222222", "#87B9FF", "#B8860B"]
_GREYS = {"#7F7F7F", "#778AAE"}


def colours(count: int) -> list[str]:
    """None is grey, which is that of setups and kept work."""
    distinct = [own for own in (*qualitative.D3, *qualitative.Dark24, *qualitative.Light24) if own not in _GREYS]
    return distinct[:count] if count <= len(distinct) else _shades(count)


def solver_colours(names: Iterable[str]) -> dict[str, str]:
    """A solver's follows from its name, so it is the same in every chart, unless another there has taken it."""
    found = {name: _FIXED.get(name, "") for name in sorted(set(names))}
    others = [name for name, colour in found.items() if not colour]
    free = [*_FREE, *_shades(max(0, len(others) - len(_FREE)))]
    taken: set[str] = set()
    for name in others:
        first = zlib.crc32(name.encode()) % len(_FREE)
        found[name] = next((own for own in (*free[first:], *free) if own not in taken), free[first])
        taken.add(found[name])
    return found


def _shades(count: int) -> list[str]:
    shades = (hsv_to_rgb(i * 0.381966 % 1, *_SHADES[i % len(_SHADES)]) for i in range(count))
    return ["#" + bytes(round(255 * part) for part in shade).hex() for shade in shades]
