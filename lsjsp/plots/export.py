"""Our line charts as SVG and PDF, at the width of an article's page.

Matplotlib draws them, since Plotly would need a browser for that.
"""

import html
import io
import logging
import warnings
from typing import TYPE_CHECKING, Any

from lsjsp.plots.page import Figure, Trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

FORMATS = ("svg", "pdf")
SYMBOLS = {  # Matplotlib's, by Plotly's names
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle-up": "^",
    "triangle-down": "v",
    "x": "X",
    "cross": "P",
}
_DASHES = {"dash": "--", "dot": ":", "dashdot": "-."}
_WIDTH = 4.75  # inches
_LEAST_HEIGHT = 2.9
_PIXELS_PER_INCH = 140
_POINTS_PER_PIXEL = 0.75
_LEGEND_WIDTH = 70  # characters
_LEGEND_KEY_WIDTH = 8  # characters that the sample of a line takes
_STYLE = {
    "font.size": 8,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "lsjsp",
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e8ebef",
}


def drawn(figure: Figure) -> dict[str, bytes]:
    """Return the content of a chart's file in each format."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    import matplotlib.figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    layout = figure["layout"]
    # The warnings are of the kind that the font lacks a letter.
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        page = matplotlib.figure.Figure(figsize=(_WIDTH, max(_LEAST_HEIGHT, layout["height"] / _PIXELS_PER_INCH)))
        axes = page.add_subplot()
        lines = [_plot(axes, trace) for trace in figure["data"]]
        _lay_out_axis(axes, "x", layout["xaxis"])
        _lay_out_axis(axes, "y", layout["yaxis"])
        if layout["showlegend"]:
            names = [trace["legendgroup"] for trace in figure["data"]]
            page.legend(lines, names, loc="outside upper center", ncols=_legend_columns(names), frameon=False)
        ConstrainedLayoutEngine().execute(page)  # once; as the figure's own engine, it would draw twice for each format
        files = {file_format: io.BytesIO() for file_format in FORMATS}
        for file_format, file in files.items():
            page.savefig(file, format=file_format)
    return {file_format: file.getvalue() for file_format, file in files.items()}


def _plot(axes: "Axes", trace: Trace) -> "Line2D":
    style = trace["line"]
    is_marks = trace["mode"] == "markers"
    pattern = SYMBOLS[trace["marker"]["symbol"]] if is_marks else _DASHES.get(style.get("dash"), "-")
    (line,) = axes.plot(
        trace["x"],
        trace["y"],
        pattern,
        color=style["color"],
        drawstyle="steps-post" if style.get("shape") == "hv" else "default",
        linewidth=_POINTS_PER_PIXEL * style.get("width", 2),
        markersize=4,
    )
    return line


def _lay_out_axis(axes: "Axes", letter: str, given: dict[str, Any]) -> None:
    """Give the axis "x" or "y" the title, the scale, the range and the ticks that it has in Plotly's form."""
    from matplotlib.ticker import NullFormatter

    axis = axes.xaxis if letter == "x" else axes.yaxis
    lowest = 0 if "rangemode" in given else None
    axes.set(**{f"{letter}label": given["title"]["text"], f"{letter}scale": given.get("type", "linear")})
    axes.set(**{f"{letter}lim": given.get("range", (lowest, None))})
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())
    if "tickvals" in given:
        axis.set_ticks(given["tickvals"], list(map(html.unescape, given["ticktext"])))
        axis.grid(given.get("showgrid", True))
    if given.get("side") == "top":
        axis.set(ticks_position="top", label_position="top")
        axes.spines["top"].set_visible(True)
        axes.spines["bottom"].set_visible(False)


def _legend_columns(names: list[str]) -> int:
    entry_width = _LEGEND_KEY_WIDTH + max(map(len, names), default=0)
    return max(1, min(len(names), _LEGEND_WIDTH // entry_width))
