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
from lsjsp.lab.tracking import records
from lsjsp.lab.tracking.fronts import SCALE
from lsjsp.lab.tracking.provenance import COMMIT
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show

FORMAT_VERSION = 1
MANIFEST = "pack.json"
RECORD = "record.json"  # in each run's folder
RUNS = "runs"
INSTANCES = "instances"
SOLVERS = "solvers"
REFERENCES = "references"
DIGEST = "[0-9a-f]{12,32}"  # the name of an instance, a reference or a solver's source
ASK_AGAIN = "ask for the pack again"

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

_TAGS = (
    records.FORMAT,
    records.CELL,
    records.PROBLEM,
    records.SHOP,
    records.CURVE,
    records.COUNTS,
    records.COLOUR,
    records.DIVISION,
    SCALE,
    COMMIT,
    "problem",
    "solver",
    "status",
    "message",
    "gap_against",
    "hardware",
)
_SHARED_TAG = re.compile("|".join([*map(re.escape, _TAGS), rf"{records.FRONT}(\.\d{{1,6}})?", r"version\.[\w-]{1,50}"]))

_PATH_PART = r"""(?!\.\.?(?:/|$))[^\x00-\x1f/\\:]{1,200}"""  # which cannot lead out of its folder on any system
_MEMBER_FORMS = (
    re.escape(MANIFEST),
    rf"{RUNS}/\d{{1,9}}/(?:{RUN_FILE.pattern})",
    rf"(?:{INSTANCES}|{REFERENCES})/{DIGEST}\.json",
    rf"{SOLVERS}/{DIGEST}(?:/{_PATH_PART}){{1,{limits.NESTING}}}",
)
_MEMBER = re.compile("|".join(_MEMBER_FORMS))
_SMALLER = "ask for smaller packs"


def shared_tags(tags: dict[str, str]) -> dict[str, str]:
    """Return those of a run's tags that have a place in a pack."""
    return {key: value for key, value in tags.items() if _SHARED_TAG.fullmatch(key)}


def write_zip(folder: Path, file: Path) -> None:
    """Write a folder as an archive, which appears whole or not at all."""
    members = sorted(path for path in folder.rglob("*") if path.is_file())
    _require_within_limits([(member.name, member.stat().st_size) for member in members], "pack fewer runs")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=file.parent) as aside:
            draft = Path(aside, "pack")
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
                for member in members:
                    archive.write(member, member.relative_to(folder).as_posix())
            draft.replace(file)
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}; choose another place") from None


def unzip(file: Path, folder: Path) -> None:
    """Unpack an archive, once all its names and sizes are found to be a pack's."""
    limits.within(file.stat().st_size, limits.PACK_BYTES, "bytes", _SMALLER)
    try:
        with zipfile.ZipFile(file) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            _require_within_limits([(member.filename, member.file_size) for member in members], _SMALLER)
            for member in members:
                _require_harmless(member)
            for member in members:
                target = folder / member.filename
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as content, target.open("xb") as copy:
                    shutil.copyfileobj(content, copy)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise InputError(f"this is no pack, or it is damaged ({str(error)[:100]}); {ASK_AGAIN}") from None


def read_manifest(folder: Path) -> dict[str, Any]:
    """Return the manifest of an unpacked pack, if this release can read its format."""
    try:
        manifest = dict(json.loads((folder / MANIFEST).read_bytes()))
        is_newer = manifest["format_version"] > FORMAT_VERSION
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"this is no pack, since it has no readable {MANIFEST}; make one with lsjsp pack") from None
    if is_newer:
        raise InputError("it was written by a newer lsjsp; upgrade")
    return manifest


def _require_harmless(member: zipfile.ZipInfo) -> None:
    is_link = stat.S_ISLNK(member.external_attr >> 16)
    if is_link or not _MEMBER.fullmatch(member.filename):
        raise InputError(f"it names {show(member.filename)}, which has no place in a pack; {ASK_AGAIN}")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others unpack without a bound
        raise InputError(f"{show(member.filename)} is not compressed as in a pack; {ASK_AGAIN}")


def _require_within_limits(sizes: list[tuple[str, int]], fix: str) -> None:
    limits.within(len(sizes), limits.PACK_FILES, "files", fix)
    limits.within(sum(size for _, size in sizes), limits.PACK_BYTES, "bytes when unpacked", fix)
    for name, size in sizes:
        limits.within(size, limits.FILE_BYTES, f"bytes in {show(name)}", fix)
