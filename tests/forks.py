"""Real processes for the tests, forked from one that has done the imports, which take longer than most commands."""

import multiprocessing
import os
import runpy
import signal
import sys
import threading
from contextlib import suppress

CONTEXT = multiprocessing.get_context("forkserver")
CONTEXT.set_forkserver_preload(["preloaded"])


class Forked:
    """This process runs like `python -m module arguments`, in a group of its own. What it prints goes to `log`."""

    def __init__(self, module, arguments, log, **environment):
        log.touch()
        given = (module, list(map(str, arguments)), log, os.environ | environment)
        self._process = CONTEXT.Process(target=_run, args=given)
        self._process.start()
        self.pid, self.log = self._process.pid, log
        self.terminate, self.kill = self._process.terminate, self._process.kill

    def wait(self, seconds=None):
        """Return the exit status, or None if it still runs."""
        self._process.join(seconds)
        return self._process.exitcode

    def kill_group(self):
        with suppress(ProcessLookupError):
            os.killpg(self.pid, signal.SIGKILL)
        self.kill()  # if it has no group yet
        self.wait()


def _run(module, arguments, log, environment):
    os.setsid()
    os.environ.clear()
    os.environ.update(environment)
    with log.open("w") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
    sys.argv = [module, *arguments]
    try:
        runpy.run_module(module, run_name="__main__")
    finally:
        threading._shutdown()  # first, as at any other exit: it ends the pools that multiprocessing would wait for
