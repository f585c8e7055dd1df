"""A study's page, which has the verdict first and then the evidence, and its charts as files for papers."""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path

from lsjsp.files.disk import safe_name, write_atomically
from lsjsp.lab.report.charts import Chart
from lsjsp.lab.report.typeset import Cell, Table, counted
from lsjsp.lab.tuning import influence, trials
from lsjsp.lab.tuning.findings import Findings, shown
from lsjsp.lab.tuning.references import describe_references
from lsjsp.plots import study as charts
from lsjsp.plots.export import FORMATS, drawn
from lsjsp.plots.page import render

PAGE = "study.html"
FIGURES = "figures"


def write_page(findings: Findings) -> list[Path]:
    """Write the page, and each of its charts as SVG and PDF. Return the paths of all those files."""
    plan = findings.plan
    shares = influence.importances(findings.study, list(plan.space.ranges))
    final_test = _final_test_chart(findings)
    ablation = _ablation_chart(findings)
    importance = _importance_chart(shares)
    history = _history_chart(findings)
    slices = [_slice_chart(findings, setting) for setting in plan.space.ranges]
    page = render(
        "study.html",
        title=f"Study {plan.config.name}",
        findings=findings,
        what_matters=_what_matters(findings, shares),
        ablation_table=_ablation_table(findings) if ablation else None,
        why_no_importance=_why_no_importance(findings),
        method=f"{plan.description} {describe_references(findings.references)}",
        final_test=final_test,
        ablation=ablation,
        importance=importance,
        history=history,
        slices=slices,
    )
    write_atomically(plan.folder / PAGE, page)

    files = [plan.folder / PAGE]
    for chart in filter(None, [final_test, ablation, importance, history, *slices]):
        for ending, content in drawn(chart.figure).items():
            files.append(plan.folder / FIGURES / f"{chart.name}.{ending}")
            write_atomically(files[-1], content)
    _remove_outdated_figures(plan.folder / FIGURES, files)
    return files


def _remove_outdated_figures(folder: Path, current: list[Path]) -> None:
    """Remove the charts that an earlier winner had and this one lacks."""
    for name in ("final_test", "ablation", "importance"):
        for ending in FORMATS:
            file = folder / f"{name}.{ending}"
            if file not in current:
                file.unlink(missing_ok=True)


def _score_axis(findings: Findings) -> str:
    return f"mean {findings.plan.score_name}, %"


def _what_matters(findings: Findings, shares: Mapping[str, float]) -> str:
    answer = influence.what_matters(findings.ablation, shares)
    if answer and findings.ablation and not findings.holdout.winner_is_better:
        return f"{answer} The final test does not confirm a gain, so this may be chance."
    return answer


def _why_no_importance(findings: Findings) -> str:
    setting_count = len(findings.plan.space.ranges)
    complete_count = len(trials.complete_trials(findings.study))
    needed = influence.trials_needed_for_importance(setting_count)
    if setting_count < 2 or complete_count >= needed:
        return ""
    return (
        f"An estimate of each setting's importance needs {needed} trials that were not pruned, and this study has "
        f"{complete_count}. Raise trials to get one."
    )


def _final_test_chart(findings: Findings) -> Chart | None:
    pairs = findings.holdout.independent_pairs
    if findings.defaults_won or len(pairs) < 2:
        return None
    unit = "held-out instance" if findings.holdout.problems_are_new else "new seed"
    figure = charts.final_test(pairs, unit, _score_axis(findings))
    return Chart("final_test", "The final test", f"Each {unit} has a pair of marks. Lower is better.", figure)


def _ablation_chart(findings: Findings) -> Chart | None:
    if not findings.ablation:
        return None
    names = ["defaults", *(f"{step.setting}={shown(step.value)}" for step in findings.ablation[1:])]
    figure = charts.ablation(names, [step.score for step in findings.ablation], _score_axis(findings))
    return Chart("ablation", "Ablation", "Each step keeps the changes above it.", figure)


def _ablation_table(findings: Findings) -> Table:
    path = findings.ablation
    defaults = findings.plan.space.all_defaults
    whole_gain = path[0].score - path[-1].score
    rows: list[list[Cell]] = [["the defaults", "", "", path[0].score, None, None]]
    for before, step in pairwise(path):
        gain = before.score - step.score
        share = 100 * gain / whole_gain if whole_gain > 0 else None
        rows.append([step.setting, shown(defaults[step.setting]), shown(step.value), step.score, gain, share])
    header = ["setting", "from", "to", _score_axis(findings), "gain", "share, %"]
    note = (
        "Each row changes one more setting, the one that gains most alone first. Scores are on the training problems, "
        "which flatter the winner."
    )
    return Table("From the defaults to the winner", header, rows, note)


def _importance_chart(shares: Mapping[str, float]) -> Chart | None:
    if not shares:
        return None
    note = "PED-ANOVA estimates how much each setting sets the best tenth of the complete trials apart."
    return Chart("importance", "Importance", note, charts.importance(shares))


def _history_chart(findings: Findings) -> Chart:
    complete = trials.complete_trials(findings.study)
    pruned_count = len(trials.ended_trials(findings.study)) - len(complete)
    points = [charts.Point(trial.number, trials.score_of(trial)) for trial in complete]
    note = f"{counted(len(complete), 'trial')} solved all training problems."
    if pruned_count:
        note += f" The pruned ones, {pruned_count} in all, are left out, since their scores cover fewer problems."
    return Chart("history", "The search", note, charts.history(points, _score_axis(findings)))


def _slice_chart(findings: Findings, setting: str) -> Chart:
    values = findings.plan.space.ranges[setting]
    distribution = findings.plan.space.distributions[setting]
    others: list[charts.Point] = []
    winner: list[charts.Point] = []
    for trial in trials.complete_trials(findings.study):
        if setting in trial.params:
            position = distribution.to_internal_repr(trial.params[setting])  # for a choice, its index
            group = winner if trial.number == findings.winner.number else others
            group.append(charts.Point(position, trials.score_of(trial)))
    figure = charts.slice_of(
        setting,
        others,
        winner,
        _score_axis(findings),
        choices=[shown(choice) for choice in values.choices or ()],
        is_logarithmic=values.log,
    )
    return Chart(f"slice_{safe_name(setting)}", setting, "", figure)
