"""`lsjsp tune`."""

import sys
from argparse import Namespace
from contextlib import closing
from datetime import datetime

from optuna.trial import FrozenTrial, TrialState
from tqdm import tqdm

from lsjsp.cli.terminal import Tally
from lsjsp.lab.config.shell import near
from lsjsp.lab.tuning.study import run_study
from lsjsp.lab.tuning.terms import load_plan


def tune(options: Namespace) -> int:
    plan, began = load_plan(options.overrides, options.config_dir), datetime.now()
    with closing(Tally(plan.config.trials, plan.config.trials)) as tally:

        def ended(trial: FrozenTrial) -> None:
            outcome = "pruned" if trial.state == TrialState.PRUNED else f"{trial.value:.3f} %"
            defaults = " (the defaults)" * (trial.params == plan.defaults)
            tally.add(f"trial {trial.number}{defaults}: {outcome}", earlier=(trial.datetime_complete or began) < began)

        conclusion = run_study(plan, lambda line: tqdm.write(line, sys.stderr), ended)
    print(f"\n{conclusion.settings.text()}\n\n{conclusion.sentence}\n\nplots     {near(conclusion.page)}")
    print(f"winner    {conclusion.command}\n          (in a checkout, `python run.py` can stand for `lsjsp run`)")
    return 0
