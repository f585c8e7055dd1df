"""Our line charts as SVG and PDF, at the width of an article's page. Plotly would need a browser for that."""

import html
import io
import logging
import warnings

from lsjsp.plots.page import Figure

FORMATS = ("svg", "pdf")
SYMBOLS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle-up": "^",
    "triangle-down": "v",
    "x": "X",
    "cross": "P",
}
_DASHES = {"dash": "--", "dot": ":", "dashdot": "-."}
_PIXELS = 140  # of the page, in an inch
_STYLE = {"font.size": 8, "pdf.fonttype": 42, "svg.fonttype": "none", "text.parse_math": False, "svg.hashsalt": "lsjsp"}
_STYLE |= {"axes.spines.top": False, "axes.spines.right": False, "axes.grid": True, "grid.color": "#e8ebef"}


def drawn(figure: Figure) -> dict[str, bytes]:
    """By format."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    import matplotlib.figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine
    from matplotlib.ticker import NullFormatter

    with (
        matplotlib.rc_context(_STYLE),
        warnings.catch_warnings(action="ignore"),
    ):  # such as a letter that the font lacks
        page = matplotlib.figure.Figure(figsize=(4.75, max(2.9, figure["layout"]["height"] / _PIXELS)))
        axes, lines = page.add_subplot(), []
        for trace in figure["data"]:
            style = trace["line"]
            steps = "steps-post" if style.get("shape") == "hv" else "default"
            dash, width = _DASHES.get(style.get("dash"), "-"), 0.75 * style.get("width", 2)
            dash = SYMBOLS[trace["marker"]["symbol"]] if trace["mode"] == "markers" else dash
            lines += axes.plot(
                trace["x"], trace["y"], dash, color=style["color"], drawstyle=steps, linewidth=width, markersize=4
            )
        for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
            given = figure["layout"][f"{name}axis"]
            axes.set(**{f"{name}label": given["title"]["text"], f"{name}scale": given.get("type", "linear")})
            axes.set(**{f"{name}lim": given.get("range", (0 if "rangemode" in given else None, None))})
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())
            if "tickvals" in given:
                axis.set_ticks(given["tickvals"], list(map(html.unescape, given["ticktext"])))
                axis.grid(given.get("showgrid", True))
            if given.get("side") == "top":
                axis.set(ticks_position="top", label_position="top")
                axes.spines["top"].set_visible(True)
                axes.spines["bottom"].set_visible(False)
        names = [trace["legendgroup"] for trace in figure["data"]]
        columns = max(1, min(len(names), 70 // (8 + max(map(len, names), default=0))))
        if figure["layout"]["showlegend"]:
            page.legend(lines, names, loc="outside upper center", ncols=columns, frameon=False)
        ConstrainedLayoutEngine().execute(page)  # once; as the figure's own engine, it would draw twice for each format
        files = {form: io.BytesIO() for form in FORMATS}
        for form, file in files.items():
            page.savefig(file, format=form)
    return {form: file.getvalue() for form, file in files.items()}
