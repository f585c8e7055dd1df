"""`python run.py ARGS` is `lsjsp run ARGS` from a checkout. It moves to the checkout's .venv if it has to."""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import NoReturn

LIBRARIES = ("hydra", "mlflow", "numba", "deap")
VENV = Path(__file__).resolve().parent / ".venv"


def restart_in_venv() -> NoReturn:
    """Run this script again with the Python of the checkout's virtual environment."""
    is_windows = os.name == "nt"
    python = VENV / ("Scripts/python.exe" if is_windows else "bin/python")
    is_in_venv = Path(sys.prefix).resolve() == VENV.resolve()
    if is_in_venv or not python.exists():
        sys.exit("error: the dependencies are not installed; run `make install` first")
    if is_windows:  # whose exec neither quotes nor waits
        sys.exit(subprocess.call([python, *sys.argv]))
    os.execv(python, [str(python), *sys.argv])


if __name__ == "__main__":
    if not all(map(find_spec, LIBRARIES)):
        restart_in_venv()

    from lsjsp.cli.main import main

    sys.exit(main(["run", *sys.argv[1:]]))
