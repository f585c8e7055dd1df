"""What goes into a report. That follows what was swept: solvers, their settings, the problem, or a planner's shop."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from lsjsp.lab.report import effort, tables
from lsjsp.lab.report.budget_groups import BudgetGroup, comparable_groups, solvers_of
from lsjsp.lab.report.caveats import warnings_of
from lsjsp.lab.report.charts import Chart, ProblemSection, across_problems, problem_sections
from lsjsp.lab.report.comparisons import compare
from lsjsp.lab.report.divisions import division_tables
from lsjsp.lab.report.effects import sentences
from lsjsp.lab.report.effects import tables as effect_tables
from lsjsp.lab.report.effects.analysis import Analysis, analyses_of
from lsjsp.lab.report.effects.charts import effect_charts
from lsjsp.lab.report.effects.design import SOLVER
from lsjsp.lab.report.features import feature_tables
from lsjsp.lab.report.names import short_key
from lsjsp.lab.report.runs import Runs
from lsjsp.lab.report.scenarios import Scenario, scenario_answers, scenario_table, scenarios_of, what_differs
from lsjsp.lab.report.setup import setup_table
from lsjsp.lab.report.typeset import Table
from lsjsp.lab.report.verdict import answer
from lsjsp.lab.tracking.gap_updates import THIS_EXPERIMENT

_ORDERS_IN_TERMINAL = 12


@dataclass
class Contents:
    """The contents have a report's parts in the order of its page. A table without rows is shown nowhere."""

    swept: list[str]  # the keys that the title names
    answers: list[str]
    warnings: list[str] = field(default_factory=list)
    noise: list[str] = field(default_factory=list)  # the one among those that is on the solver's noise
    effect_charts: list[Chart] = field(default_factory=list)
    scenarios: list[Table] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    details: list[Table] = field(default_factory=list)  # long tables, which follow the charts
    problems: list[ProblemSection] = field(default_factory=list)
    left_out: list[Table] = field(default_factory=list)  # these say nothing about this sweep, and are only files
    summary: list[Table] = field(default_factory=list)  # for the terminal
    solvers: list[str] = field(default_factory=list)
    shows_search: bool = False  # whether how the solvers got there is of interest

    @property
    def shown_tables(self) -> list[Table]:
        """Return the tables of the page."""
        return [table for table in (*self.scenarios, *self.tables, *self.details) if table.rows]


def contents_of_scenarios(scenarios: Sequence[Scenario]) -> Contents:
    """Return the contents of a report that has only scenarios."""
    return Contents(
        swept=what_differs(scenarios),
        answers=scenario_answers(scenarios),
        scenarios=[scenario_table(scenarios)],
        summary=[scenario_table(scenarios, _ORDERS_IN_TERMINAL)],
    )


def contents_of_runs(
    runs: Runs, published: Mapping[str, Mapping[str, str]], target: float, control: str | None
) -> Contents:
    """Return the contents of a report on an experiment.

    Where one solver was only the means of studying the problem, nothing is shown of its search. Its gaps are shown
    only if some reference is better evidence than its own schedules.
    """
    groups = comparable_groups(runs.frame)
    scenarios = scenarios_of(runs)
    analyses = analyses_of(runs.frame)
    contents = contents_of_scenarios(scenarios)
    contents.solvers = solvers_of(groups)
    contents.shows_search = len(contents.solvers) > 1 or not (analyses or scenarios)
    shows_gaps = contents.shows_search or _has_independent_reference(runs)

    _add_effects(contents, analyses, for_planner=bool(scenarios))
    contents.warnings += warnings_of(runs, groups, shows_gaps)
    leading = [tables.published(groups, published), *division_tables(groups)]
    contents.tables += leading
    contents.summary += leading
    _add_solvers(contents, runs, groups, target, control, shows_gaps)
    contents.tables += [tables.failures(runs), tables.infeasible(runs)]
    contents.details.append(setup_table(runs))
    contents.problems = list(problem_sections(runs, groups, contents.solvers, contents.shows_search))
    if not groups:
        contents.answers.append("Every problem is proven infeasible, so there is nothing to compare.")
    return contents


def _has_independent_reference(runs: Runs) -> bool:
    """Tell whether some problem has a proven optimum, or a best schedule from outside the experiment."""
    for fingerprint in set(runs.frame["fingerprint"]) & runs.gaps.bases.keys():
        basis = runs.gaps.bases[fingerprint]
        is_from_elsewhere = basis.against == "best_known" and runs.gaps.sources[fingerprint] != THIS_EXPERIMENT
        if is_from_elsewhere or (basis.against == "optimum" and basis.value):
            return True
    return False


def _add_effects(contents: Contents, analyses: list[Analysis], for_planner: bool) -> None:
    """Add what the swept factors do. A planner has the scenarios, and gets only what those do not tell."""
    for number, analysis in enumerate(analyses, 1):
        contents.swept += [key for effect in analysis.effects for key in effect.keys if key not in contents.swept]
        contents.effect_charts += [chart.of_group(analysis.name, number) for chart in effect_charts(analysis)]
        if for_planner and analysis.design.is_relative:
            contents.answers += sentences.gain_answers(analysis)
        elif not for_planner and not _is_one_pair_of_settings(analysis):
            contents.answers += sentences.answers(analysis)
    contents.noise = sentences.noise_warning(analyses)
    contents.warnings += contents.noise
    effects = effect_tables.effects(analyses)
    statistics = [effects, effect_tables.variance(analyses)]
    interactions = effect_tables.interactions(analyses)
    if for_planner and not any(analysis.sources for analysis in analyses):
        contents.left_out += [*statistics, interactions]
    else:
        contents.tables += statistics
        contents.details.append(interactions)
    contents.tables.append(effect_tables.noise(analyses))
    if not for_planner:
        contents.summary.append(effects)


def _is_one_pair_of_settings(analysis: Analysis) -> bool:
    """Tell whether a sweep only sets two versions of a solver against each other, which their rank test decides."""
    factor, *others = analysis.design.factors
    return not others and factor.key.startswith(f"{SOLVER}.") and len(factor.levels) == 2


def _add_solvers(
    contents: Contents, runs: Runs, groups: list[BudgetGroup], target: float, control: str | None, shows_gaps: bool
) -> None:
    """Add the comparison of the solvers, with each part where this sweep calls for it."""
    comparisons = {group.name: compare(group, control) for group in groups}
    ranking = tables.solvers(groups)
    gap_tables = [ranking, tables.overview(runs, groups)]
    references = tables.references(runs)
    budgets = effort.fixed_budgets(groups)
    running_times = effort.expected_running_time(groups, target)
    wins, features = feature_tables(runs, groups)

    contents.details.append(tables.results(runs, groups))
    if shows_gaps:
        verdicts = [answer(group, comparisons[group.name], control) for group in groups]
        is_race = len({record.tags["solver"] for record in runs.frame["_record"]}) > 1
        contents.answers = verdicts + contents.answers if is_race else contents.answers + verdicts
        contents.summary.append(ranking)
        contents.tables += gap_tables
        contents.details.append(references)
    else:
        contents.left_out += [*gap_tables, references]
    contents.tables += [tables.fronts(runs, groups), tables.tests(groups, comparisons, control)]
    if not contents.shows_search:
        contents.left_out += [budgets, running_times, wins, features]
        return
    contents.tables += [budgets, wins]
    contents.details += [running_times, features]
    for number, group in enumerate(groups, 1):
        charts = across_problems(group, comparisons[group.name], target, contents.solvers, control)
        contents.charts += [chart.of_group(group.name, number) for chart in charts]


def title_of(name: str, contents: Contents) -> str:
    """Return a report's title: its name, and what was swept."""
    swept = " × ".join(map(short_key, contents.swept))
    return f"{name}: {swept}" if swept else name
