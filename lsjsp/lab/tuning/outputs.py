"""The files that a finished study leaves in its folder."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from omegaconf import MISSING, OmegaConf

from lsjsp.files.disk import write_atomically
from lsjsp.files.sheets.delimited import to_csv
from lsjsp.lab.tracking.address import HIDDEN
from lsjsp.lab.tuning.findings import Findings
from lsjsp.lab.tuning.page import write_page
from lsjsp.lab.tuning.references import REFERENCES
from lsjsp.lab.tuning.trials import trial_table

TRIALS = "trials.csv"
_SUMMARY = "summary.json"
_SUMMARY_FORMAT_VERSION = 1


def write_outputs(findings: Findings) -> list[Path]:
    """Write the winner's config, the summary, the table of trials, the page and its figures, and return their paths."""
    folder = findings.plan.folder
    winner = findings.plan.space.solver_with(findings.winner.params)
    contents = {
        folder / "solver" / f"{findings.winner_name}.yaml": OmegaConf.to_yaml(_asking_for_secrets(winner.recorded)),
        folder / _SUMMARY: json.dumps(_summary(findings), indent=1) + "\n",
        folder / TRIALS: to_csv(*trial_table(findings.study)),
    }
    for file, content in contents.items():
        write_atomically(file, content)
    return [*contents, *write_page(findings)]


def _summary(findings: Findings) -> dict[str, Any]:
    return {
        "format_version": _SUMMARY_FORMAT_VERSION,
        "best_trial": findings.winner.number,
        "params": findings.winner.params,
        "verdict": findings.answer,
        "command": findings.command,
        **findings.metrics,
        "references": findings.study.user_attrs[REFERENCES],
        "test_scores": asdict(findings.holdout),
        "ablation": [step._asdict() for step in findings.ablation],
    }


def _asking_for_secrets(setting: Any) -> Any:
    """Return a config in which each masked value is missing, so that a run asks for it by name."""
    if isinstance(setting, dict):
        return {key: _asking_for_secrets(value) for key, value in setting.items()}
    return MISSING if HIDDEN in str(setting) else setting
