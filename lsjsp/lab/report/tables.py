"""The tables that compare solvers: their means, their tests, and their results on each problem."""

from collections.abc import Iterator, Mapping

import pandas as pd

from lsjsp.lab.report.budget_groups import BudgetGroup, by_instance, has_several_budgets, repeats_itself, solvers_of
from lsjsp.lab.report.cells import (
    NO_SCHEDULE,
    OPTIMUM,
    as_exact,
    as_float,
    as_mean,
    marks_of,
    source_cells,
    source_header,
    table_of,
)
from lsjsp.lab.report.comparisons import Comparison
from lsjsp.lab.report.runs import Runs
from lsjsp.lab.report.statistics import half_width
from lsjsp.lab.report.typeset import AT_LEAST, Cell, Marked, Table, rounded_p
from lsjsp.lab.tracking.fronts import REFERENCE_POINT, FrontBasis
from lsjsp.lab.tracking.gaps import WORDS, GapBasis
from lsjsp.model.objectives.objective import ALL_MEASURES
from lsjsp.model.values import Time

_REFERENCE_MARKS = {"optimum": OPTIMUM, "lower_bound": AT_LEAST}
_VOLUME_DECIMALS = 5


def solvers(groups: list[BudgetGroup]) -> Table:
    """Return the ranking, with each solver's means over the problems that all have solved."""
    has_zeros = _has_zero_references(groups)

    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        for solver in group.solvers:
            runs = group.frame[group.frame["solver"] == solver]
            common = group.common[group.common["solver"] == solver]
            gaps = by_instance(common, "_gap")
            row: list[Cell] = [Marked(solver, marks_of(runs))]
            row += [runs["problem"].nunique(), len(runs), int((~runs["_solved"]).sum())]
            row += [as_float(gaps.mean()), half_width(gaps)]
            row += [as_float(by_instance(common, column).mean()) for column in ("_success", "seconds", "_area")]
            row += [common["problem"].nunique(), common["_shop"].nunique()]
            if has_zeros:
                row.append(as_float(by_instance(common, "_over").mean()))
            yield row + source_cells(group.frame, solver)

    header = ["solver", "problems", "runs", "no schedule", "gap %", "± 95 %", "success %", "seconds", "integral %"]
    header += ["common", "instances"]
    if has_zeros:
        header.append("over 0")
    header += source_header(group.frame for group in groups)
    note = (
        "From the gap on, means cover only the common problems, for which every solver has a schedule, and each "
        "instance weighs the same. A success reaches the reference. The integral is the mean gap over one horizon for "
        "all solvers, with 100 % until the first schedule."
    )
    return table_of("Solvers", header, groups, rows, note)


def overview(runs: Runs, groups: list[BudgetGroup]) -> Table:
    """Return each solver's mean value on each problem."""
    names = solvers_of(groups)

    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        solved = group.frame[group.frame["_solved"]].groupby(["problem", "solver"])
        costs = solved["_cost"].mean().to_dict()
        values = solved["_value"].mean().to_dict()
        for problem, basis, by_solver in _problems(runs, group):
            marks = {solver: marks_of(seeds) for solver, seeds in by_solver.items()}
            reliable = {solver: costs[problem, solver] for solver in marks if NO_SCHEDULE not in marks[solver]}
            best = [solver for solver, cost in reliable.items() if cost == min(reliable.values())]
            cells = {
                solver: Marked(as_mean(values.get((problem, solver))), marks[solver], bold=solver in best)
                for solver in marks
            }
            reference = Marked(_value_of(basis), _REFERENCE_MARKS.get(basis.against, "") if basis else "")
            yield [problem, reference, *map(cells.get, names)]

    of_fronts = ", or hypervolumes of fronts, where more is better" if "hypervolume" in runs.frame else ""
    note = f"Mean objectives{of_fronts}. The best of the solvers that found a schedule in every run is in bold."
    return table_of("Overview", ["problem", "reference", *names], groups, rows, note)


def tests(groups: list[BudgetGroup], comparisons: Mapping[str, list[Comparison]], control: str | None = None) -> Table:
    """Return a row for each pair of solvers that was tested. `comparisons` are by the name of their group."""

    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        for pair in comparisons[group.name]:
            row: list[Cell] = [pair.ahead, pair.behind, pair.problems, pair.wins, pair.losses, pair.lead]
            row += [rounded_p(pair.p), rounded_p(pair.adjusted), _significance_in_words(pair)]
            yield [*row, pair.instances, pair.effect, pair.remedy]

    header = ["ahead", "behind", "problems", "wins", "losses", "lead, points", "p", "adjusted p", "significant"]
    header += ["instances", "effect size A", "needs"]
    pairs = f"the pairs with the control, {control}" if control else "all pairs"
    note = (
        "Wilcoxon's signed-rank test on each instance's mean gap; wins and losses count instances. Where two solvers "
        "share one instance, Mann and Whitney's test on the seeds, and the signed-rank test too against the one value "
        f"of a deterministic solver. Holm's correction covers {pairs}; the level is 5 %. Vargha and Delaney's effect "
        "size A is the chance that a run of the first beats one of the second on the same problem; 0.5 is even."
    )
    return table_of("Tests", header, groups, rows, note, key_count=2)


def results(runs: Runs, groups: list[BudgetGroup]) -> Table:
    """Return each solver's figures on each problem, over its seeds."""
    optional_columns = {}
    note = "The interval is Student's, over the seeds; a solver that repeats itself has none. Times are means."
    if runs.frame["claimed_bound"].notna().any():
        optional_columns["claimed bound"] = "claimed_bound"
        note += " Claimed bounds are unchecked."
    if _has_zero_references(groups):
        optional_columns["over 0"] = "_over"

    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        for problem, basis, by_solver in _problems(runs, group):
            for solver, seeds in by_solver.items():
                solved = seeds[seeds["_solved"]]
                samples = solved[:1] if repeats_itself(seeds["_record"]) else solved
                row: list[Cell] = [problem, Marked(solver, marks_of(seeds)), len(seeds), len(seeds) - len(solved)]
                row += _spread(samples["_value"], basis)
                row += [_value_of(basis), WORDS[basis.against] if basis else ""]
                row += [as_float(solved["_gap"].mean()), half_width(samples["_gap"].dropna())]
                row.append(as_float(seeds["_success"].mean()))
                row += [as_float(solved[column].mean()) for column in ("seconds", "seconds_to_best")]
                row += [as_exact(seeds[column].mean()) for column in optional_columns.values()]
                yield row

    header = ["problem", "solver", "runs", "no schedule", "best", "median", "mean", "sd", "reference", "against"]
    header += ["gap %", "± 95 %", "success %", "seconds", "to best", *optional_columns]
    return table_of("Results", header, groups, rows, note, key_count=2)


def fronts(runs: Runs, groups: list[BudgetGroup]) -> Table:
    """Return the quality of each solver's fronts on each problem that asks for one."""
    measures = [name for name in ALL_MEASURES if f"least_{name}" in runs.frame]

    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        for problem, basis, by_solver in _problems(runs, group):
            for solver, seeds in by_solver.items():
                if not isinstance(basis, FrontBasis) or not seeds["_solved"].any():
                    continue
                solved = seeds[seeds["_solved"]]
                qualities = [*solved["hypervolume"].agg(["mean", "min", "max"]), solved["igd_plus"].mean()]
                row: list[Cell] = [problem, solver, *(as_exact(quality, _VOLUME_DECIMALS) for quality in qualities)]
                row.append(as_mean(solved["points"].mean()))
                row += [as_mean(solved[f"least_{name}"].mean()) for name in measures]
                yield [*row, basis.scale]

    header = ["problem", "solver", "hypervolume", "lowest", "highest", "IGD+", "points"]
    header += [*(f"least {name}" for name in measures), "scale"]
    note = (
        "Means over the seeds. Each measure runs from 0 to 1 over its scale, the best and the worst value in all the "
        f"problem's fronts, and the reference point is {REFERENCE_POINT} in each. A gap is the share of the union's "
        "hypervolume that a front lacks. IGD+ is its mean distance from the union's points; lower is better."
    )
    return table_of("Fronts", header, groups if measures else [], rows, note, key_count=2)


def published(groups: list[BudgetGroup], figures: Mapping[str, Mapping[str, str]]) -> Table:
    """Return a suite's published `figures`, which are by problem and column, beside each solver's mean."""
    columns = list(dict.fromkeys(column for row in figures.values() for column in row))
    names = solvers_of(groups)

    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        solved = group.frame[group.frame["_solved"]]
        means = solved.groupby(["_label", "solver"])["_value"].mean().to_dict()
        for label, row in figures.items():
            printed = [str(row.get(column, "")) for column in columns]
            yield [label, *printed, *(as_float(means.get((label, name))) for name in names)]

    note = "The suite's published figures, then each solver's mean objective here."
    return table_of("Published", ["problem", *columns, *names], groups, rows, note)


def references(runs: Runs) -> Table:
    """Return what each problem's gaps are measured against."""
    rows: list[list[Cell]] = []
    for problem, fingerprint in runs.frame[["problem", "fingerprint"]].drop_duplicates().itertuples(index=False):
        basis = runs.gaps.bases.get(fingerprint)
        if basis:
            rows.append([problem, _value_of(basis), WORDS[basis.against], runs.gaps.sources[fingerprint], basis.by])
    note = "What the gaps are measured against. A gap to a best known schedule understates the gap to the optimum."
    return Table("References", ["problem", "reference", "kind", "from", "by"], rows, note)


def failures(runs: Runs) -> Table:
    """Return the runs without a schedule. Where there is none to find, only a run that did not finish has failed."""
    frame = runs.frame
    failed = frame[~frame["_solved"] & ~(frame["_infeasible"] & frame["_finished"])]
    columns = ["problem", "solver", "seed", "status", "message"]
    keys = [0, 1, 2]
    if has_several_budgets(frame):
        keys.append(len(columns))
        columns.append("budget")
    header = ["outcome" if column == "status" else column for column in columns]
    rows = failed[columns].to_numpy().tolist()
    return Table("Failures", header, rows, "Runs that did not finish with a schedule.", keys)


def infeasible(runs: Runs) -> Table:
    """Return the problems that are proven to have no schedule, and why."""
    proofs = runs.frame[runs.frame["_infeasible"] & runs.frame["status"].eq("infeasible")]
    rows = proofs.drop_duplicates("problem")[["problem", "message"]].to_numpy().tolist()
    return Table("Infeasible", ["problem", "why"], rows, "These have no schedule, and count for no solver.")


def _problems(runs: Runs, group: BudgetGroup) -> Iterator[tuple[str, GapBasis | None, dict[str, pd.DataFrame]]]:
    """Yield each of a group's problems with its reference, and with its runs by solver in the order of the ranking."""
    for problem, by_solver in group.by_problem.items():
        any_runs = next(iter(by_solver.values()))
        yield problem, runs.gaps.bases.get(any_runs["fingerprint"].iloc[0]), by_solver


def _spread(values: pd.Series, basis: GapBasis | None) -> list[Cell]:
    """Return the best, the median, the mean and the standard deviation."""
    if isinstance(basis, FrontBasis):
        return [as_exact(value, _VOLUME_DECIMALS) for value in values.agg(["max", "median", "mean", "std"])]
    return [as_exact(values.min()), as_exact(values.median()), as_float(values.mean()), as_float(values.std())]


def _significance_in_words(comparison: Comparison) -> str:
    if comparison.significant:
        return "yes"
    return "too few runs" if comparison.needed else "no"


def _value_of(basis: GapBasis | None) -> Time | None:
    if isinstance(basis, FrontBasis):
        return as_exact(basis.value, _VOLUME_DECIMALS)
    return basis.value if basis else None


def _has_zero_references(groups: list[BudgetGroup]) -> bool:
    """Tell whether some reference is 0, and so needs a column of absolute differences."""
    return any(group.frame["_over"].notna().any() for group in groups)
