"""What differs on Windows, simulated."""

import ntpath
import os
import signal
import time
from pathlib import Path

import pytest
from helpers import EXAMPLES

from lsjsp.lab.config import shell
from lsjsp.lab.config.overrides import parse
from lsjsp.lab.config.suite import load_suite
from lsjsp.lab.running import interrupts


@pytest.mark.parametrize(
    ("line", "path"),
    [
        (r"instance.path=C:\data\new\shop.csv", r"C:\data\new\shop.csv"),
        (r"instance.path=\\server\share\shop.csv", r"\\server\share\shop.csv"),
        (r'instance.path="\\server\my files\shop.csv"', r"\\server\my files\shop.csv"),
        (r"'instance.path=D:\my files\shop.csv'", r"D:\my files\shop.csv"),
        (r"instance.path=my\ shop.csv", "my shop.csv"),
    ],
)
def test_a_suites_paths_keep_their_backslashes(line, path):
    first, second = shell.words(f"{line} seed=1")
    assert (parse(first).value(), second) == (path, "seed=1")


def test_a_suite_that_was_written_on_windows_runs_here(space):
    space.write("data/new/shop.csv", (EXAMPLES / "shop.csv").read_text())
    space.write(
        "experiments/own.yaml", "problems:\n- instance=file instance.path=data\\new\\shop.csv\nsolvers: [solver=ga]"
    )
    assert load_suite(["experiment=own"], []).specs[0].problem.instance.name == "shop"


def test_printed_commands_use_double_quotes(monkeypatch):
    monkeypatch.setattr(shell, "WINDOWS", True)
    line = shell.pasteable(["lsjsp", r"C:\runs\a", "experiment=a b&c", "seed=range(3)", "D:\\my runs\\"])
    assert line == r'lsjsp C:\runs\a "experiment=a b&c" "seed=range(3)" "D:\my runs\\"'


def test_a_folder_on_another_drive_is_shown_whole(tmp_path, monkeypatch):
    (tmp_path / "C").mkdir()
    monkeypatch.chdir(tmp_path / "C")
    monkeypatch.setattr(os.path, "relpath", lambda *_: ntpath.relpath("D:\\a", "C:\\"))  # which raises
    assert (shell.near(tmp_path / "D/study"), shell.near(Path.cwd() / "study")) == (str(tmp_path / "D/study"), "study")


def test_stopping_by_force_needs_no_pthread_kill(monkeypatch):
    monkeypatch.delattr(signal, "pthread_kill")
    monkeypatch.setattr(interrupts, "_state", interrupts._State())
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    interrupts.install(defer=True)
    interrupts.request()
    try:
        with pytest.raises(KeyboardInterrupt), interrupts.forced_when(lambda: True):
            for _ in range(600):
                time.sleep(0.05)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
