"""Self-contained HTML pages, and the parts that all their charts share."""

import html
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import plotly.io
from plotly.offline import get_plotlyjs

Figure = dict[str, Any]
"""A chart in Plotly's JSON form. Its Python classes would spend seconds validating a plant's chart."""

Trace = dict[str, Any]
"""One of a chart's sets of bars, lines or marks, in the same form."""

_AXIS = {"gridcolor": "#e8ebef", "zeroline": False, "automargin": True, "ticklabelstandoff": 4}
_LAYOUT = {
    "font": {"family": "system-ui, sans-serif", "size": 13},
    "height": 380,
    "plot_bgcolor": "white",
    "margin": {"t": 36, "r": 20, "b": 50, "l": 60},
    "hoverlabel": {"namelength": -1},
}
_CONFIG = {
    "displaylogo": False,
    "responsive": True,
    "modeBarButtonsToRemove": ["select2d", "lasso2d"],
    "showSendToCloud": False,
    "toImageButtonOptions": {"format": "svg"},
}


def label(text: str) -> str:
    """Return a user's text with all escaped that Plotly would read as HTML, a template or mathematics."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def shortened(name: str, most: int) -> str:
    """Return a name of at most so many characters. Its middle is left out, since names often differ at their ends."""
    if len(name) <= most:
        return name
    head = most // 2
    tail = most - head - 1
    return f"{name[:head]}…{name[-tail:]}"


def figure(data: list[Trace], x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    """Return a chart in our style, from its traces, its two axes and any further layout."""
    return {"data": data, "layout": _LAYOUT | {"xaxis": _AXIS | x, "yaxis": _AXIS | y} | layout}


def titled(text: str, **axis: Any) -> dict[str, Any]:
    """Return an axis with a title."""
    return {"title": {"text": text, "standoff": 10}, **axis}


def render(template: str, **values: Any) -> str:
    """Return the HTML of a template. All values are escaped."""
    return _templates().get_template(template).render(**values)


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["figure"] = _as_json
    environment.globals["plotly"] = get_plotlyjs
    return environment


def _as_json(chart: Figure) -> str:
    """Return a chart as JSON. Plotly's encoder escapes < and >, so no text can close the script element."""
    return str(plotly.io.json.to_json_plotly(chart | {"config": _CONFIG}))
