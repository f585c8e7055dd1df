"""`lsjsp run`, from a checkout."""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

if __name__ == "__main__":
    venv = Path(__file__).resolve().parent / ".venv"
    if not all(map(find_spec, ("hydra", "mlflow", "numba", "deap"))):
        python = venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        if not python.exists() or Path(sys.prefix).resolve() == venv.resolve():
            sys.exit("error: the dependencies are not installed; run `make install` first")
        if os.name == "nt":  # whose exec neither quotes nor waits
            sys.exit(subprocess.call([python, *sys.argv]))
        os.execv(python, [str(python), *sys.argv])

    from lsjsp.cli.main import main

    sys.exit(main(["run", *sys.argv[1:]]))
