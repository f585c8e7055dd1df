"""A folder that is used again loses nothing."""

import os
import shutil
import signal
from pathlib import Path

import openpyxl
import pytest
from helpers import EXAMPLES, until

RUN = "run hydra.run.dir=out solver=dispatch"


def files(folder):
    return {str(file.relative_to(folder)): file.read_bytes() for file in Path(folder).rglob("*") if file.is_file()}


def tick_off(book_file):
    book = openpyxl.load_workbook(book_file)
    sheet = book["schedule"]
    sheet.cell(2, [cell.value for cell in sheet[1]].index("done") + 1, "x")
    book.save(book_file)


def test_a_finished_plan_replaces_our_untouched_results_and_nothing_else(space):
    space.call(f"{RUN} 'objective.measures=[makespan,lots]'")
    space.write("out/notes.txt", "mine")
    space.call(f"{RUN} variant=shifts pages=false")
    assert {file.name for file in Path("out").iterdir()} == {
        *("result.json", "instance.json", "schedule.csv", "convergence.csv"),
        *("notes.txt", ".hydra", ".lsjsp-files.json"),
    }
    assert space.result("out")["variant"] == "shifts" and "name: shifts" in Path("out/.hydra/config.yaml").read_text()
    assert space.result("out")["run_id"] == space.runs()[0].info.run_id


def test_a_ticked_workbook_moves_aside_with_its_run(space):
    space.call(RUN)
    tick_off("out/schedule.xlsx")
    before = files("out")
    assert "is now in out/earlier_1" in space.call(f"{RUN} variant=shifts pages=false").err
    assert files("out/earlier_1") == before and not Path("out/schedule.xlsx").exists()


@pytest.mark.parametrize("plan", ["out", "out/schedule.csv"])
def test_the_plan_that_a_run_starts_from_is_kept(space, plan):
    space.call(f"{RUN} pages=false")
    before = files("out")
    space.call(f"{RUN} initial={plan} now=300 pages=false")
    assert files("out/earlier_1") == before and space.result("out")["now"] == 300


def test_a_run_without_a_plan_leaves_the_earlier_one_in_place(space):
    space.call(f"{RUN} pages=false")
    before = files("out")
    assert "keeps its earlier plan" in space.call(f"{RUN} variant=shifts instance.max_lots=1", 3).err
    assert space.result("out/attempt_1")["status"] == "infeasible" and not Path("out/attempt_1/schedule.csv").exists()
    assert files("out").items() > before.items()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.slow
@pytest.mark.usefixtures("compiled")
def test_a_run_that_is_killed_leaves_the_earlier_one_in_place(space, number):
    space.call(f"{RUN} pages=false")
    before = files("out")
    process = space.start("run hydra.run.dir=out instance=large variant=shifts budget.seconds=600")
    until(lambda: space.runs(state="RUNNING"))
    os.killpg(process.pid, number)
    process.wait(60)
    assert files("out").items() > before.items()


@pytest.mark.parametrize("beside_a_run", [False, True])
def test_an_input_with_the_name_of_a_result_is_refused(space, beside_a_run):
    space.call(f"{RUN} pages=false") if beside_a_run else Path("out").mkdir()
    shutil.copy(EXAMPLES / "shop.xlsx", "out/schedule.xlsx")
    before = files("out")
    assert "would replace your file out/schedule.xlsx" in space.call(f"{RUN} instance.path=out/schedule.xlsx", 2).err
    assert files("out") == before


def test_a_folder_with_someone_elses_result_is_refused(space):
    space.write("out/result.json", '{"mine": true}')
    assert "would replace your file" in space.call(RUN, 2).err and list(files("out")) == ["result.json"]


def test_drawing_again_spares_a_ticked_workbook(space):
    space.call(f"{RUN} pages=false")
    for run in ("out", space.result("out")["run_id"]):
        for _ in range(2):
            book = Path(space.call(f"draw {run}").out.split()[1])
            assert "drawn_" not in str(book)
        tick_off(book)
        ticked = book.read_bytes()
        assert "drawn_1/schedule.xlsx" in space.call(f"draw {run}").out and book.read_bytes() == ticked


def test_a_report_spares_the_files_of_others(space):
    space.call(f"{RUN} pages=false")
    theirs = {"results.csv": b"my results", "failures.csv": b"my failures", "profile.svg": b"my chart"}
    for name, content in theirs.items():
        space.write(f"paper/{name}", content.decode())
    for _ in range(2):
        space.call("report output=paper")
    assert files("paper/earlier_1") == {"results.csv": theirs.pop("results.csv")}
    assert files("paper").items() > theirs.items() and not Path("paper/earlier_2").exists()


def test_a_resumed_sweep_gives_new_runs_new_folders(space):
    sweep = "run solver=dispatch,ga_thesis budget.evaluations=300 hydra.sweep.dir=out resume=true"
    for seeds in (1, 2):
        space.call(f"{sweep} seed=range({seeds})")
    assert {space.result(f"out/{number}")["run_id"] for number in range(4)} == {r.info.run_id for r in space.runs()}
