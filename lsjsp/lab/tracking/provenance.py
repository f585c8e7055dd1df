"""Which code and which machine made a run."""

import hashlib
import json
import os
import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import psutil

from lsjsp.version import VERSION

_PACKAGE = Path(__file__).parents[2]
_LIBRARIES = ("numpy", "numba", "deap", "moocore", "gurobipy", "highspy", "ortools", "mlflow", "hydra-core", "optuna")


@cache
def code_version() -> str:
    """A digest of the source that can change a result. Work on charts or messages leaves it alone."""
    # Unlike `rglob`, a walk passes over a cache folder that another process has just removed.
    walks = (found for folder in ("model", "solvers") for found in os.walk(_PACKAGE / folder))
    files = sorted(Path(folder, name) for folder, _, names in walks for name in names if name.endswith(".py"))
    source = b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in files)
    return hashlib.sha256(source).hexdigest()[:12]


@cache
def version_tags() -> dict[str, str]:
    tags = {"version.lsjsp": VERSION, "version.python": platform.python_version()}
    tags["version.code"] = code_version()
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            tags[f"version.{library}"] = metadata.version(library)
    return tags | _commit() | _hardware()


def _hardware() -> dict[str, str]:
    name = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        name = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text(encoding="utf-8"))[0]
    memory = f"{psutil.virtual_memory().total / 2**30:.0f} GiB"
    return {"hardware": f"{' '.join(name.split())}, {psutil.cpu_count()} logical cores, {memory}, {platform.system()}"}


@cache
def project_tags(folder: Path) -> dict[str, str]:
    """Of the user's own repository, if the folder lies in one."""
    return _checkout(folder, "version.project", "version.project_uncommitted")


def _checkout(folder: Path, commit: str, uncommitted: str) -> dict[str, str]:
    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(folder), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True, timeout=10).stdout.strip()

    with suppress(OSError, subprocess.SubprocessError):
        head = git("rev-parse", "HEAD")
        return {commit: head, uncommitted: str(bool(git("status", "--porcelain", "--untracked-files=no"))).lower()}
    return {}


def _commit() -> dict[str, str]:
    """Of the checkout, or the one that pip installed from."""
    if (_PACKAGE.parent / ".git").exists():
        return _checkout(_PACKAGE, "mlflow.source.git.commit", "version.uncommitted")
    with suppress(metadata.PackageNotFoundError, KeyError):
        origin = json.loads(metadata.distribution("lsjsp").read_text("direct_url.json") or "{}")
        return {"mlflow.source.git.commit": origin["vcs_info"]["commit_id"]}
    return {}
