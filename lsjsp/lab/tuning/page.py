"""A study's page."""

import warnings
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import optuna
from optuna import visualization
from optuna.trial import TrialState

from lsjsp.files.disk import write_atomically
from lsjsp.lab.report.typeset import Cell, Table
from lsjsp.lab.tuning.ablation import Step
from lsjsp.lab.tuning.terms import Plan
from lsjsp.plots.curves import ablation
from lsjsp.plots.page import chart_page


def shown(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def write_page(plan: Plan, study: optuna.Study, note: str, settings: Table, path: list[Step]) -> Path:
    """The way to the winner, history, importance and slices."""
    target = f"mean {plan.config.score.replace('_', ' ')}, %"
    figures = [visualization.plot_optimization_history(study, target_name=target)]
    with suppress(ValueError, RuntimeError), warnings.catch_warnings(action="ignore"):  # too few trials, or all alike
        evaluator = optuna.importance.PedAnovaImportanceEvaluator()
        figures.append(visualization.plot_param_importances(study, evaluator, target_name=target))
    figures.append(visualization.plot_slice(study, target_name=target))
    for figure in figures:
        figure.update_layout(template="plotly_white", height=400, width=None)
    values = [trial.value or 0 for trial in study.get_trials(False, [TrialState.COMPLETE])]
    if 0 < 50 * min(values) < max(values):  # trials without a schedule would flatten the rest
        figures[0].update_yaxes(type="log")
        figures[-1].update_yaxes(type="log")
    page = plan.folder / "study.html"
    charts, tables = [figure.to_dict() for figure in figures], [settings]
    if path:
        steps = ["defaults", *(f"{step.setting}={shown(step.value)}" for step in path[1:])]
        charts.insert(0, ablation(steps, [step.score for step in path], target))
        tables.append(_path_table(plan, path, target))
    write_atomically(page, chart_page(f"Study {plan.config.name}", note, *charts, tables=tables))
    return page


def _path_table(plan: Plan, path: list[Step], target: str) -> Table:
    whole = path[0].score - path[-1].score
    rows: list[list[Cell]] = [["the defaults", "", "", path[0].score, None, None]]
    for before, step in pairwise(path):
        gain, values = before.score - step.score, map(shown, (plan.all_defaults[step.setting], step.value))
        rows.append([step.setting, *values, step.score, gain, 100 * gain / whole if whole else None])
    note = (
        "Each row changes one more setting, the one that gains most alone first. Scores are on the training problems, "
        "which flatter the winner."
    )
    return Table("From the defaults to the winner", ["setting", "from", "to", target, "gain", "share, %"], rows, note)
