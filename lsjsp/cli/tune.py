"""`lsjsp tune` runs a study, and prints its progress and its verdict."""

import sys
from argparse import Namespace
from contextlib import closing
from datetime import datetime

from optuna.trial import FrozenTrial, TrialState
from tqdm import tqdm

from lsjsp.cli.terminal import Tally
from lsjsp.lab.config.shell import near
from lsjsp.lab.tuning.findings import shown
from lsjsp.lab.tuning.outputs import TRIALS
from lsjsp.lab.tuning.page import FIGURES, PAGE
from lsjsp.lab.tuning.plan import Plan, load_plan
from lsjsp.lab.tuning.study import Conclusion, run_study


def tune(options: Namespace) -> int:
    """Run or resume the study that the arguments describe, and return the exit status."""
    plan = load_plan(options.overrides, options.config_dir)
    began = datetime.now()
    with closing(Tally(plan.config.trials, plan.config.trials)) as tally:

        def count_trial(trial: FrozenTrial) -> None:
            ended = trial.datetime_complete or began
            tally.add(_trial_line(plan, trial), earlier=ended < began)

        conclusion = run_study(plan, _say, count_trial)
    _print_conclusion(conclusion)
    return 0


def _say(line: str) -> None:
    tqdm.write(line, sys.stderr)


def _trial_line(plan: Plan, trial: FrozenTrial) -> str:
    outcome = "pruned" if trial.state == TrialState.PRUNED else f"{trial.value:.3f} %"
    if trial.params == plan.space.defaults:
        return f"trial {trial.number} (the defaults): {outcome}"
    settings = " ".join(f"{setting}={shown(value)}" for setting, value in trial.params.items())
    return f"trial {trial.number}: {outcome} with {settings}"


def _print_conclusion(conclusion: Conclusion) -> None:
    findings = conclusion.findings
    folder = findings.plan.folder
    print(f"\n{findings.answer}\n\n{findings.settings_table.text()}\n")
    print(f"plots     {near(folder / PAGE)}")
    print(f"figures   {near(folder / FIGURES)}")
    print(f"trials    {near(folder / TRIALS)}")
    if conclusion.link:
        print(f"mlflow    {conclusion.link}")
    print(f"winner    {findings.command}")
    print("          (in a checkout, `python run.py` can stand for `lsjsp run`)")
