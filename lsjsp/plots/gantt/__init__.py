"""The Gantt chart: a lane for each machine, supplier and person, and a colour for each order."""

from lsjsp.plots.gantt.chart import gantt

__all__ = ["gantt"]
