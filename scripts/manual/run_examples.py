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

_ROOT = Path(__file__).resolve().parents[2]
_BLOCK = re.compile(r"(?P<paragraph>(?:^.+\n)*)\n```(?P<language>\w+)\n(?P<code>(?s:.*?))^```\n", re.MULTILINE)
_SAVING = re.compile(r"(?:[Ss]ave\s[^.]*?\sas|Add\sit\sto)\s`(?P<file>[^`]+)`")
_ASSIGNMENT = re.compile(r'(?P<name>\w+)="(?P<value>.*)"')
_SKIPPED = ("make ", "source ", "lsjsp ui")  # They set up the checkout, or run until Ctrl-C.


def failures_of(page: Path, folder: Path) -> Iterator[str]:
    """Run the examples of a page in a folder, and yield those that fail."""
    environment = dict(os.environ, PATH=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    for block in _BLOCK.finditer(page.read_text()):
        saving = _SAVING.search(block["paragraph"])
        if saving:
            _append(folder / saving["file"], block["code"])
        elif block["language"] == "python":
            (folder / "example.py").write_text(block["code"])
            if not _succeeds("python example.py", folder, environment):
                yield block["code"]
        elif block["language"] == "sh":
            for command in block["code"].replace("\\\n", "").splitlines():
                assignment = _ASSIGNMENT.fullmatch(command)
                if assignment:
                    environment[assignment["name"]] = assignment["value"]
                elif not command.startswith(_SKIPPED) and not _succeeds(command, folder, environment):
                    yield command


def _append(file: Path, code: str) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("a") as stream:
        stream.write(code)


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
