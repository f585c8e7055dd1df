"""The table of all that someone needs to repeat an experiment."""

import pandas as pd

from lsjsp.lab.report.runs import Runs, as_text, is_untouched
from lsjsp.lab.report.typeset import Cell, Table


def setup_table(runs: Runs) -> Table:
    """Return the budgets, the seeds, each solver's settings, the hardware and the versions."""
    frame = runs.frame
    problem_counts = frame.groupby("budget")["problem"].nunique()
    rows: list[list[Cell]] = [["budget", f"{name}, on {count} problem(s)"] for name, count in problem_counts.items()]
    rows.append(["objective", _distinct(frame, "minimised")])
    rows.append(["seeds", _seeds_in_words(sorted(set(frame["seed"])))])
    rows += [[f"solver {solver}", _settings_in_words(solver_runs)] for solver, solver_runs in frame.groupby("solver")]
    rows.append(["hardware", _distinct(frame, "hardware") or "not recorded"])
    libraries = [key for key in frame if key.startswith("version.") and key != "version.solver"]
    rows.append(["versions", ", ".join(f"{key.removeprefix('version.')} {_distinct(frame, key)}" for key in libraries)])
    commit = _distinct(frame, "commit")
    if commit:
        rows.append(["commit", commit])
    days = sorted({f"{moment:%Y-%m-%d}" for moment in frame["started"].agg(["min", "max"])})
    rows.append(["run", " to ".join(days)])
    note = (
        "Start-up sees no problem, and is outside every solver's seconds. Search constants that have their defaults "
        "are left out."
    )
    return Table("Setup", ["what", "value"], rows, note)


def _distinct(runs: pd.DataFrame, column: str) -> str:
    """Return the values that a column has in these runs, as in "1 or 2"."""
    if column not in runs:
        return ""
    return " or ".join(dict.fromkeys(map(as_text, runs[column].dropna().tolist())))


def _seeds_in_words(seeds: list[int]) -> str:
    is_range = len(seeds) > 2 and seeds[-1] - seeds[0] == len(seeds) - 1
    return f"{seeds[0]} to {seeds[-1]}" if is_range else ", ".join(map(str, seeds))


def _settings_in_words(runs: pd.DataFrame) -> str:
    """Return the settings of one solver's runs, the version of its code if it is a user's, and its start-up."""
    given = runs.filter(regex=r"^solver\.").dropna(axis="columns", how="all")
    words = [f"{key.removeprefix('solver.')}={_distinct(runs, key)}" for key in given if not is_untouched(runs, key)]
    code = _distinct(runs, "version.solver")
    if code:
        words.append(f"code {code}")
    startup = runs["startup_seconds"].median()
    if pd.notna(startup):
        words.append(f"start-up {startup:.2f} s")
    return ", ".join(words)
