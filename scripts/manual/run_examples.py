"""Run the manual's examples as a reader would, and print each command with its output.

Name pages to run only those. Each page starts in a new folder, which has `examples` and `run.py` like a checkout.

- A block is saved as a file if the paragraph before it says "Save ... as `FILE`" or "Add it to `FILE`".
- Any other block of `sh` or `python` is run. Blocks of `text` are not: they take long or need the reader's files.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from code_blocks import blocks_of, save

_ROOT = Path(__file__).resolve().parents[2]
_ASSIGNMENT = re.compile(r'(?P<name>\w+)="(?P<value>.*)"')
_SKIPPED = ("make ", "source ", "lsjsp ui")  # They set up the checkout, or run until Ctrl-C.


def failures_of(page: Path, folder: Path) -> Iterator[str]:
    """Run the examples of a page in a folder, and yield those that fail."""
    environment = dict(os.environ, PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    environment.pop("MLFLOW_TRACKING_URI", None)  # The examples must not log into the maintainer's own store.
    for block in blocks_of(page):
        save(block, folder)
        if block.file:
            continue
        if block.language == "python":
            (folder / "example.py").write_text(block.code)
            if not _succeeds("python example.py", folder, environment):
                yield block.code
        for command in block.commands:
            assignment = _ASSIGNMENT.fullmatch(command)
            if assignment:
                environment[assignment["name"]] = assignment["value"]
            elif not command.startswith(_SKIPPED) and not _succeeds(command, folder, environment):
                yield command


def _succeeds(command: str, folder: Path, environment: dict[str, str]) -> bool:
    print(f"\n$ {command}", flush=True)
    return subprocess.run(["bash", "-c", command], cwd=folder, env=environment).returncode == 0


def main() -> int:
    """Run the named pages, or else all pages, and return 1 if an example failed."""
    pages = [Path(name) for name in sys.argv[1:]] or [_ROOT / "README.md", *sorted((_ROOT / "docs").rglob("*.md"))]
    failures = []
    for page in pages:
        print(f"\n# {page}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(_ROOT / "examples", Path(folder) / "examples")
            shutil.copy(_ROOT / "run.py", folder)
            failures += [f"Failed in {page}: {example}" for example in failures_of(page, Path(folder))]
    print("\n".join(failures) or "\nAll examples ran.")
    return 1 if failures else 0


if __name__ == "__main__":
    raise SystemExit(main())
