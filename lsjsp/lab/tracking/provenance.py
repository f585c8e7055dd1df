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

COMMIT = "mlflow.source.git.commit"  # the tag with the commit of lsjsp

_PACKAGE = Path(__file__).parents[2]
_DECISIVE_FOLDERS = ("model", "solvers")
_LIBRARIES = ("numpy", "numba", "deap", "moocore", "gurobipy", "highspy", "ortools", "mlflow", "hydra-core", "optuna")


@cache
def code_version() -> str:
    """Return a digest of the source that can change a result. Work on charts or messages leaves it alone."""
    files: list[Path] = []
    for top in _DECISIVE_FOLDERS:
        # Unlike `rglob`, a walk passes over a cache folder that another process has just removed.
        for folder, _, names in os.walk(_PACKAGE / top):
            files += [Path(folder, name) for name in names if name.endswith(".py")]
    source = b"".join(file.read_bytes().replace(b"\r\n", b"\n") for file in sorted(files))
    return hashlib.sha256(source).hexdigest()[:12]


@cache
def version_tags() -> dict[str, str]:
    """Return the tags that name the versions of lsjsp and its libraries, and the hardware."""
    tags = {"version.lsjsp": VERSION, "version.python": platform.python_version(), "version.code": code_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            tags[f"version.{library}"] = metadata.version(library)
    return tags | _commit_tags() | {"hardware": _hardware()}


@cache
def project_tags(folder: Path) -> dict[str, str]:
    """Return the tags that name the commit of the user's own repository, if the folder lies in one."""
    return _checkout_tags(folder, "version.project", "version.project_uncommitted")


def _hardware() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text(encoding="utf-8"))[0]
    processor = " ".join(processor.split())
    memory = psutil.virtual_memory().total / 2**30
    return f"{processor}, {psutil.cpu_count()} logical cores, {memory:.0f} GiB, {platform.system()}"


def _commit_tags() -> dict[str, str]:
    """Return the commit of lsjsp's checkout, or the one that pip installed it from."""
    if (_PACKAGE.parent / ".git").exists():
        return _checkout_tags(_PACKAGE, COMMIT, "version.uncommitted")
    with suppress(metadata.PackageNotFoundError, KeyError):
        origin = json.loads(metadata.distribution("lsjsp").read_text("direct_url.json") or "{}")
        return {COMMIT: origin["vcs_info"]["commit_id"]}
    return {}


def _checkout_tags(folder: Path, commit_tag: str, uncommitted_tag: str) -> dict[str, str]:
    try:
        commit = _git(folder, "rev-parse", "HEAD")
        changes = _git(folder, "status", "--porcelain", "--untracked-files=no")
    except (OSError, subprocess.SubprocessError):
        return {}
    return {commit_tag: commit, uncommitted_tag: "true" if changes else "false"}


def _git(folder: Path, *arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(folder), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=10).stdout.strip()
