"""A pack's files, as a folder and as a zip archive. Instances and solvers' source stand once for all their runs."""

import json
import re
import shutil
import stat
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import Any

from lsjsp.files import results
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show

FORMAT_VERSION = 1
MANIFEST, RECORD = "pack.json", "record.json"
RUNS, INSTANCES, SOLVERS, REFERENCES = "runs", "instances", "solvers", "references"
_RUN_FILES = (
    RECORD,
    results.RESULT,
    results.SCHEDULE,
    results.KEPT,
    results.FRONT,
    results.TRACE,
    results.METRICS,
    results.INITIAL,
)
RUN_FILE = re.compile("|".join([*map(re.escape, _RUN_FILES), rf"{results.POINTS}/point_\d{{1,6}}\.csv"]))
"""Pages and logs stay behind: they are large, they tell of the machine, and a stranger's page could run scripts."""
DIGEST = "[0-9a-f]{12,32}"
_PART = r"""(?!\.\.?(?:/|$))[^\x00-\x1f/\\:]{1,200}"""
_MEMBER = re.compile(
    rf"{re.escape(MANIFEST)}|{RUNS}/\d{{1,9}}/(?:{RUN_FILE.pattern})|(?:{INSTANCES}|{REFERENCES})/{DIGEST}\.json"
    rf"|{SOLVERS}/{DIGEST}(?:/{_PART}){{1,{limits.NESTING}}}"
)
AGAIN = "ask for the pack again"


def zipped(folder: Path, file: Path) -> None:
    """The file appears whole, or not at all."""
    members = sorted(own for own in folder.rglob("*") if own.is_file())
    _within_limits([(own.name, own.stat().st_size) for own in members], "pack fewer runs")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=file.parent) as aside:
            with zipfile.ZipFile(draft := Path(aside, "pack"), "w", zipfile.ZIP_DEFLATED) as archive:
                for member in members:
                    archive.write(member, member.relative_to(folder).as_posix())
            draft.replace(file)
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}; choose another place") from None


def unzip(file: Path, folder: Path) -> None:
    """Nothing is unpacked before all names and sizes are found to be a pack's."""
    limits.within(file.stat().st_size, limits.PACK_BYTES, "bytes", "ask for smaller packs")
    try:
        with zipfile.ZipFile(file) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            _within_limits([(own.filename, own.file_size) for own in members], "ask for smaller packs")
            for member in members:
                if not _MEMBER.fullmatch(member.filename) or stat.S_ISLNK(member.external_attr >> 16):
                    raise InputError(f"it names {show(member.filename)}, which has no place in a pack; {AGAIN}")
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others unpack unbounded
                    raise InputError(f"{show(member.filename)} is not compressed as in a pack; {AGAIN}")
            for member in members:
                (target := folder / member.filename).parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as content, target.open("xb") as copy:
                    shutil.copyfileobj(content, copy)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise InputError(f"this is no pack, or it is damaged ({str(error)[:100]}); {AGAIN}") from None


def read_manifest(folder: Path) -> dict[str, Any]:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        if manifest["format_version"] <= FORMAT_VERSION:
            return dict(manifest)
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"this is no pack, since it has no readable {MANIFEST}; make one with lsjsp pack") from None
    raise InputError("it was written by a newer lsjsp; upgrade")


def _within_limits(sizes: list[tuple[str, int]], fix: str) -> None:
    limits.within(len(sizes), limits.PACK_FILES, "files", fix)
    limits.within(sum(size for _, size in sizes), limits.PACK_BYTES, "bytes when unpacked", fix)
    for name, size in sizes:
        limits.within(size, limits.FILE_BYTES, f"bytes in {show(name)}", fix)
