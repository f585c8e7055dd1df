"""docs/tutorial.md, as it is written."""

import json
import re
import shlex
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from code_blocks import blocks_of, commands_of, save
from helpers import ROOT


@pytest.mark.slow
def test_the_tutorial_goes_from_a_mutation_to_a_verdict(space):
    page = ROOT / "docs/tutorial.md"
    for block in blocks_of(page):
        save(block, Path.cwd())
    single, sweep, ui, study, report, last = commands_of(page)

    def call(line):
        return space.call(line.removeprefix("lsjsp ")).out

    assert "mutation/mine.slide/improved_percent" in call(single)
    call(sweep)
    with socket.create_server(("127.0.0.1", 0)) as taken:  # test_browsing.py follows the links
        assert "is taken" in space.call(f"{ui.removeprefix('lsjsp ')} port={taken.getsockname()[1]}", 2).err
    runs = [run for run in space.runs("slide") if run.data.params["solver.mutation"] == "mine.slide"]
    assert [run.data.params["solver.operators.mine.slide.reach"] for run in runs] == ["0.5"] * 12
    for curve in ("mean", "best", "solver/diversity", "solver/mutation/mine.slide/improved_percent"):
        assert len(space.client().get_metric_history(runs[0].info.run_id, f"trace/{curve}_by_evaluations")) > 5

    winner = re.search("winner +lsjsp (.*)", call(study))[1]
    best = json.loads((space.path / "outputs/studies/slide_study/summary.json").read_text())["params"]
    assert best["operators.mine.slide.reach"] != 0.5
    assert "mutation/mine.slide/children" in call(f"{winner} pages=false")

    verdict = next(block.code for block in blocks_of(page) if block.language == "text")
    assert " ".join(verdict.splitlines()) in call(report)

    _, script, *arguments = shlex.split(last)
    done = subprocess.run([sys.executable, ROOT / script, *arguments], capture_output=True, text=True, check=True)
    assert "makespan  1665" in done.stdout
