"""Self-contained HTML pages."""

import html
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import plotly.io
from plotly.offline import get_plotlyjs

Figure = dict[str, Any]
"""Plotly's JSON form. Its Python classes would spend seconds validating a plant's chart."""

_AXIS = {"gridcolor": "#e8ebef", "zeroline": False, "automargin": True, "ticklabelstandoff": 4}
_CONFIG = {"displaylogo": False, "responsive": True, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}
_CONFIG |= {"showSendToCloud": False, "toImageButtonOptions": {"format": "svg"}}


def label(text: str) -> str:
    """Plotly reads some HTML in every label, so a user's text is escaped."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def figure(data: list[dict[str, Any]], x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    base = {"font": {"family": "system-ui, sans-serif", "size": 13}, "height": 380, "plot_bgcolor": "white"}
    base |= {"margin": {"t": 36, "r": 20, "b": 50, "l": 60}, "hoverlabel": {"namelength": -1}}
    return {"data": data, "layout": base | {"xaxis": _AXIS | x, "yaxis": _AXIS | y} | layout}


def titled(text: str, **axis: Any) -> dict[str, Any]:
    return {"title": {"text": text, "standoff": 10}, **axis}


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    # Plotly's encoder escapes < and >, so no text can close the script element.
    environment.filters["figure"] = lambda made: plotly.io.json.to_json_plotly(made | {"config": _CONFIG})
    environment.globals["plotly"] = get_plotlyjs
    return environment


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(**values)


def chart_page(title: str, note: str, *figures: Figure, tables: Sequence[Any] = ()) -> str:
    return render("charts.html", title=title, note=note, figures=figures, tables=tables)
