"""The tables of a report."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

import pandas as pd

from lsjsp.lab.report.budget_groups import BudgetGroup, by_instance, has_several_budgets, repeats_itself
from lsjsp.lab.report.comparisons import Comparison
from lsjsp.lab.report.runs import Runs, as_text
from lsjsp.lab.report.statistics import half_width
from lsjsp.lab.report.typeset import Cell, Marked, Table
from lsjsp.lab.tracking.fronts import REFERENCE_POINT, FrontBasis
from lsjsp.lab.tracking.gaps import WORDS, GapBasis
from lsjsp.model.objectives.objective import ALL_MEASURES
from lsjsp.model.values import exact

_LEGEND = {"†": "some runs have no schedule", "‡": "some runs were interrupted", "*": "proven optimum"}
_LEGEND |= {"≥": "a lower bound", "!": "some runs overspent their evaluations, or claimed a false bound"}


def solvers(groups: list[BudgetGroup]) -> Table:
    zeros = _has_zeros(groups)

    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        for solver in group.solvers:
            own, common = (runs[runs["solver"] == solver] for runs in (group.frame, group.common))
            gaps = by_instance(common, "_gap")
            counts = [own["problem"].nunique(), len(own), int((~own["_solved"]).sum())]
            means = [_number(by_instance(common, key).mean()) for key in ("_success", "seconds", "_area")]
            shared = [common["problem"].nunique(), common["_shop"].nunique()]
            over = [_number(by_instance(common, "_over").mean())] * zeros
            yield [Marked(solver, _marks(own)), *counts, _number(gaps.mean()), half_width(gaps), *means, *shared, *over]

    header = ["solver", "problems", "runs", "no schedule", "gap %", "± 95 %", "success %", "seconds", "integral %"]
    note = (
        "From the gap on, means cover only the common problems, for which every solver has a schedule, and each "
        "instance weighs the same. A success reaches the reference. The integral is the mean gap over one horizon for "
        "all solvers, with 100 % until the first schedule."
    )
    return table_of("Solvers", [*header, "common", "instances", *["over 0"] * zeros], groups, rows, note)


def overview(runs: Runs, groups: list[BudgetGroup]) -> Table:
    names = solvers_of(groups)

    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        for problem, problem_runs in group.frame.groupby("problem", sort=False):
            solved_by_solver = problem_runs[problem_runs["_solved"]].groupby("solver")
            means = solved_by_solver["_cost"].mean()
            values = solved_by_solver["_value"].mean()
            marks = {solver: _marks(seeds) for solver, seeds in problem_runs.groupby("solver")}
            best = min((mean for solver, mean in means.items() if "†" not in marks[solver]), default=None)
            cells = [
                Marked(_mean(values.get(name)), marks[name], "†" not in marks[name] and means[name] == best)
                if name in marks
                else None
                for name in names
            ]
            known = runs.gaps.bases.get(problem_runs["fingerprint"].iloc[0])
            sign = {"optimum": "*", "lower_bound": "≥"}.get(known.against) if known else ""
            yield [problem, Marked(_reference(known), sign or ""), *cells]

    note = f"Mean {_values(runs)}. The best of the solvers that found a schedule in every run is in bold."
    return table_of("Overview", ["problem", "reference", *names], groups, rows, note)


def tests(groups: list[BudgetGroup], comparisons: Mapping[str, list[Comparison]]) -> Table:
    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        for c in comparisons[group.name]:
            verdict: list[Cell] = [
                _p(c.p),
                _p(c.adjusted),
                "yes" if c.significant else "too few runs" if c.needed else "no",
            ]
            yield [c.ahead, c.behind, c.problems, c.wins, c.losses, c.lead, *verdict, c.instances, c.effect, c.remedy]

    header = ["ahead", "behind", "problems", "wins", "losses", "lead, points", "p", "adjusted p", "significant"]
    note = (
        "Wilcoxon's signed-rank test on each instance's mean gap; wins and losses count instances. Where two solvers "
        "share one instance, Mann and Whitney's test on the seeds, and the signed-rank test too against the one value "
        "of a deterministic solver. Holm's correction covers all pairs; the level is 5 %. Vargha and Delaney's effect "
        "size A is the chance that a run of the first beats one of the second on the same problem; 0.5 is even."
    )
    return table_of("Tests", [*header, "instances", "effect size A", "needs"], groups, rows, note, keys=2)


def results(runs: Runs, groups: list[BudgetGroup]) -> Table:
    extra = {"claimed bound": "claimed_bound"} if runs.frame["claimed_bound"].notna().any() else {}
    extra |= {"over 0": "_over"} if _has_zeros(groups) else {}

    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        for problem, every in group.frame.groupby("problem", sort=False):
            known = runs.gaps.bases.get(every["fingerprint"].iloc[0])
            reference: list[Cell] = [_reference(known), WORDS[known.against]] if known else [None, ""]
            for solver, own in sorted(every.groupby("solver"), key=lambda pair: group.solvers.index(pair[0])):
                solved = own[own["_solved"]]
                samples = solved[:1] if repeats_itself(own) else solved
                values = samples["_value"]
                spread = [_time(values.min()), _time(values.median()), _number(values.mean()), _number(values.std())]
                if isinstance(known, FrontBasis):
                    spread = list(map(_fine, values.agg(["max", "median", "mean", "std"])))
                quality = [
                    _number(solved["_gap"].mean()),
                    half_width(samples["_gap"].dropna()),
                    _number(own["_success"].mean()),
                ]
                times = [_number(solved[key].mean()) for key in ("seconds", "seconds_to_best")]
                counts = [len(own), len(own) - len(solved)]
                more = [_time(own[column].mean()) for column in extra.values()]
                yield [problem, Marked(solver, _marks(own)), *counts, *spread, *reference, *quality, *times, *more]

    header = ["problem", "solver", "runs", "no schedule", "best", "median", "mean", "sd", "reference", "against"]
    header += ["gap %", "± 95 %", "success %", "seconds", "to best", *extra]
    note = "The interval is Student's, over the seeds; a solver that repeats itself has none. Times are means."
    return table_of(
        "Results", header, groups, rows, note + " Claimed bounds are unchecked." * ("claimed bound" in extra), keys=2
    )


def references(runs: Runs) -> Table:
    rows: list[list[Cell]] = [
        [problem, _reference(known), WORDS[known.against], runs.gaps.sources[key], known.by]
        for problem, key in runs.frame[["problem", "fingerprint"]].drop_duplicates().itertuples(index=False)
        if (known := runs.gaps.bases.get(key))
    ]
    note = "What the gaps are measured against. A gap to a best known schedule understates the gap to the optimum."
    return Table("References", ["problem", "reference", "kind", "from", "by"], rows, note)


def fronts(runs: Runs, groups: list[BudgetGroup]) -> Table:
    measures = [name for name in ALL_MEASURES if f"least_{name}" in runs.frame]

    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        for problem, every in group.frame[group.frame["_solved"]].groupby("problem", sort=False):
            if not isinstance(known := runs.gaps.bases.get(every["fingerprint"].iloc[0]), FrontBasis):
                continue
            for solver, own in sorted(every.groupby("solver"), key=lambda pair: group.solvers.index(pair[0])):
                volumes = map(_fine, own["hypervolume"].agg(["mean", "min", "max"]))
                least = (_mean(own[f"least_{name}"].mean()) for name in measures)
                means = [_fine(own["igd_plus"].mean()), _mean(own["points"].mean()), *least]
                yield [problem, solver, *volumes, *means, known.scale]

    header = ["problem", "solver", "hypervolume", "lowest", "highest", "IGD+", "points"]
    note = (
        "Means over the seeds. Each measure runs from 0 to 1 over its scale, the best and the worst value in all the "
        f"problem's fronts, and the reference point is {REFERENCE_POINT} in each. A gap is the share of the union's "
        "hypervolume that a front lacks. IGD+ is its mean distance from the union's points; lower is better."
    )
    return table_of("Fronts", [*header, *(f"least {name}" for name in measures), "scale"], groups, rows, note, keys=2)


def failures(runs: Runs) -> Table:
    """Return the runs without a schedule. Where there is none to find, only a run that did not finish has failed."""
    frame = runs.frame
    failed = frame[~frame["_solved"] & ~(frame["_infeasible"] & frame["_finished"])]
    budget = ["budget"] * has_several_budgets(frame)
    rows = failed[["problem", "solver", "seed", "status", "message", *budget]].to_numpy().tolist()
    header = ["problem", "solver", "seed", "outcome", "message", *budget]
    return Table("Failures", header, rows, "Runs that did not finish with a schedule.", [0, 1, 2, *[5] * len(budget)])


def infeasible(runs: Runs) -> Table:
    proofs = runs.frame[runs.frame["_infeasible"] & runs.frame["status"].eq("infeasible")]
    rows = proofs.drop_duplicates("problem")[["problem", "message"]].to_numpy().tolist()
    return Table("Infeasible", ["problem", "why"], rows, "These have no schedule, and count for no solver.")


def published(groups: list[BudgetGroup], figures: Mapping[str, Mapping[str, str]]) -> Table:
    columns = list(dict.fromkeys(column for row in figures.values() for column in row))
    names = solvers_of(groups)

    def rows(group: BudgetGroup) -> Iterator[list[Cell]]:
        means = group.frame[group.frame["_solved"]].groupby(["_label", "solver"])["_value"].mean().to_dict()
        for label, row in figures.items():
            printed = [str(row.get(column, "")) for column in columns]
            yield [label, *printed, *(_number(means.get((label, name))) for name in names)]

    note = "The suite's published figures, then each solver's mean objective here."
    return table_of("Published", ["problem", *columns, *names], groups, rows, note)


def setup(runs: Runs) -> Table:
    """All that someone needs to repeat the comparison."""
    frame = runs.frame

    def distinct(column: str, among: pd.DataFrame = frame) -> str:
        return " or ".join(among[column].dropna().map(as_text).unique()) if column in among else ""

    problems = frame.groupby("budget")["problem"].nunique()
    seeds = sorted(set(frame["seed"]))
    rows: list[list[Cell]] = [["budget", f"{budget}, on {count} problem(s)"] for budget, count in problems.items()]
    span = len(seeds) > 2 and seeds[-1] - seeds[0] == len(seeds) - 1
    rows.append(["objective", distinct("minimised")])
    rows.append(["seeds", f"{seeds[0]} to {seeds[-1]}" if span else ", ".join(map(str, seeds))])
    for solver, own in frame.groupby("solver"):
        keys = [key for key in own if key.startswith("solver.") and own[key].notna().any()]
        settings = [f"{key.partition('.')[2]}={distinct(key, own)}" for key in keys]
        settings += [f"code {code}"] if (code := distinct("version.solver", own)) else []
        if (startup := _number(own["startup_seconds"].median())) is not None:
            settings.append(f"start-up {startup:.2f} s")
        rows.append([f"solver {solver}", ", ".join(settings)])
    libraries = [key for key in frame if key.startswith("version.") and key != "version.solver"]
    rows.append(["hardware", distinct("hardware") or "not recorded"])
    rows.append(["versions", ", ".join(f"{key.partition('.')[2]} {distinct(key)}" for key in libraries)])
    rows += [["commit", commit]] if (commit := distinct("commit")) else []
    rows.append(["run", " to ".join(dict.fromkeys(f"{day:%Y-%m-%d}" for day in frame["started"].agg(["min", "max"])))])
    return Table("Setup", ["what", "value"], rows, "Start-up sees no problem, and is outside every solver's seconds.")


def table_of(
    title: str,
    header: list[str],
    groups: list[BudgetGroup],
    rows: Callable[[BudgetGroup], Iterable[list[Cell]]],
    note: str,
    keys: int = 1,
) -> Table:
    """Return the table of all groups' rows. If there are several groups, a last column names them."""
    several = len(groups) > 1
    body = [[*row, *[group.name] * several] for group in groups for row in rows(group)]
    kinds_of_reference = {group.against_bound for group in groups}
    header = header + ["group" if len(kinds_of_reference) > 1 else "budget"] * several
    return Table(title, header, body, note, [*range(keys), *[len(header) - 1] * several], _LEGEND)


def solvers_of(groups: list[BudgetGroup]) -> list[str]:
    return list(dict.fromkeys(solver for group in groups for solver in group.solvers))


def _values(runs: Runs) -> str:
    return "objectives" + ", or hypervolumes of fronts, where more is better" * ("hypervolume" in runs.frame)


def _reference(known: GapBasis | None) -> Any:
    return known and (_fine(known.value) if isinstance(known, FrontBasis) else known.value)


def _has_zeros(groups: list[BudgetGroup]) -> bool:
    """Whether some reference is 0, and so needs a column of absolute differences."""
    return any(group.frame["_over"].notna().any() for group in groups)


def _marks(runs: pd.DataFrame) -> str:
    marks = {"†": ~runs["_solved"], "‡": runs["_solved"] & ~runs["_finished"], "!": runs["flags"] != ""}
    return "".join(sign for sign, which in marks.items() if which.any())


def _p(value: float) -> Decimal:
    return Decimal(f"{value:.2g}")


def _number(value: Any) -> float | None:
    return None if pd.isna(value) else float(value)


def _time(value: Any) -> Any:
    return None if pd.isna(value) else exact(round(float(value), 7), "a time")


def _fine(value: Any) -> Any:
    return None if pd.isna(value) else _time(round(value, 5))


def _mean(value: Any) -> Any:
    """With no more decimals than it takes to tell two apart."""
    return None if pd.isna(value) else _time(round(value, max(1, 6 - len(str(int(value))))))
