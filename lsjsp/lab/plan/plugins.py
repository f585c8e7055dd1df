"""A solver as a config names it: built in, the user's Python class, or a command."""

import hashlib
import os
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from lsjsp.lab.plan.shell import words
from lsjsp.model.errors import InputError, at, show
from lsjsp.solvers.api import configure, make_solver
from lsjsp.solvers.protocol import Solver

_OWN_KEYS = ("_target_", "_command_", "_files_", "_ready_", "_kernels_")


@dataclass
class Timeouts:
    """The seconds that an outside solver gets to start up, and for a run that has no time budget."""

    startup: float = 60.0
    run: float = 3600.0


@dataclass(frozen=True)
class SolverSpec:
    """A Python solver carries its file's text, so that it reaches workers that share no disk."""

    name: str
    settings: Mapping[str, Any]
    declared: Mapping[str, Any] = field(default_factory=dict)  # the keys of `_OWN_KEYS`, as they were written
    home: Path = Path()  # the folder of its YAML
    file: str = ""
    source: bytes = field(default=b"", repr=False)
    command: Sequence[str] = ()
    code: bytes = field(default=b"", repr=False)  # what stands for an outside solver's code in a run's fingerprint
    timeouts: Timeouts = field(default_factory=Timeouts)

    @classmethod
    def from_config(cls, config: Mapping[str, Any], folders: Sequence[Path], timeouts: Timeouts) -> "SolverSpec":
        settings = dict(config)
        name = str(settings.pop("name"))
        declared = {key: value for key in _OWN_KEYS if (value := settings.pop(key, None)) is not None}
        if not declared:
            return cls(name, settings)
        places = [*(folder / "solver" for folder in folders), *folders, Path.cwd()]
        home = (_beside(f"{name}.yaml", places) or places[0] / name).parent
        places.insert(0, home)
        with at(f"solver {name}"):
            if ("_target_" in declared) == ("_command_" in declared):
                raise InputError("give either _target_, a Python class, or _command_, a program")
            files = [file for pattern in _texts(declared, "_files_") for file in _declared_files(pattern, places)]
            if "_target_" in declared:
                file = _python_file(str(declared["_target_"]), places)
                source = file.read_bytes()
                return cls(name, settings, declared, home, str(file), source, (), source + _digests(files), timeouts)
            command, named = _command(_texts(declared, "_command_"), places)
            return cls(name, settings, declared, home, "", b"", command, _digests([*named, *files]), timeouts)

    @property
    def outside(self) -> bool:
        return bool(self.declared)

    def build(self) -> Solver:
        """This runs an outside solver's code, so for those it is called only in a process of their own."""
        if not self.outside:
            return make_solver(self.name, **self.settings)
        target = str(self.declared["_target_"])
        kind = target.rpartition(".")[2]
        try:
            solver = configure(getattr(_load(target, self.file, self.source), kind), self.name, self.settings)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"solver {self.name}: cannot load {kind} from {self.file}: {error!r}") from None
        if not callable(getattr(solver, "solve", None)):
            raise InputError(f"solver {self.name}: {kind} needs a method solve(problem, budget, seed, progress)")
        return solver

    def to_config(self) -> dict[str, Any]:
        return {"name": self.name, **self.declared, **self.settings}


def _texts(declared: Mapping[str, Any], key: str) -> list[str]:
    value = declared.get(key, [])
    if not isinstance(value, str | list) or any(isinstance(word, dict | list) for word in value):
        raise InputError(f'{key} must be a list of words; put each {{placeholder}} in quotes, as "{{seed}}"')
    return words(value) if isinstance(value, str) else [str(word) for word in value]


def _python_file(target: str, places: Sequence[Path]) -> Path:
    module = target.rpartition(".")[0]
    if file := _beside(f"{module.replace('.', '/')}.py", places):
        return file
    top, *inner = module.split(".")
    found = find_spec(top) if top.isidentifier() else None
    for part in inner:  # without importing the packages on the way, whose code is the solver's
        found = found and PathFinder.find_spec(part, list(found.submodule_search_locations or ()))
    if found and found.origin and found.origin.endswith(".py"):
        return Path(found.origin)
    raise InputError(
        f"found no Python file for _target_ {show(target)}; write it as FILE.Class, and put FILE.py beside the YAML"
    )


def _beside(name: str, places: Sequence[Path]) -> Path | None:
    # Unlike Path.is_file, this does not mind a word that is too long for a file's name.
    return next((place.absolute() / name for place in places if os.path.isfile(place / name)), None)  # noqa: PTH113


def _command(given: list[str], places: Sequence[Path]) -> tuple[list[str], list[Path]]:
    """The command with absolute paths, since it runs in a folder of its own, and the files that it names."""
    if not given:
        raise InputError("_command_ is empty; name a program")
    candidates = (*(str(place.absolute() / given[0]) for place in places), given[0])
    program = next(filter(None, map(shutil.which, candidates)), None)
    if program is None:
        fix = "make it executable" if _beside(given[0], places) else "build it beside the YAML, or put it on the PATH"
        raise InputError(f"found no program {show(given[0])}; {fix}")
    files = [None if word in ("instance.json", "run.json", "schedule.csv") else _beside(word, places) for word in given]
    files[0] = Path(program).absolute()
    return [str(file or word) for file, word in zip(files, given, strict=True)], list(filter(None, files))


def _declared_files(pattern: str, places: Sequence[Path]) -> Iterator[Path]:
    for place in places:
        path = place.absolute() / pattern
        if matches := sorted([path] if path.exists() else place.glob(os.path.relpath(path, place))):
            for match in matches:
                inside = sorted(match.rglob("*")) if match.is_dir() else [match]
                yield from (file for file in inside if file.is_file() and "__pycache__" not in file.parts)
            return
    raise InputError(f"_files_: nothing matches {show(pattern)} beside the YAML; check the name")


def _digests(files: Sequence[Path]) -> bytes:
    return b"".join(_digest(file, file.stat().st_ctime_ns, file.stat().st_mtime_ns) for file in files)


@cache
def _digest(file: Path, *_changed: int) -> bytes:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").digest()


def _load(target: str, file: str, source: bytes) -> ModuleType:
    module = ModuleType(f"_lsjsp_solver_{hashlib.sha256(source).hexdigest()[:12]}")
    module.__file__, module.__package__ = file, ".".join(target.split(".")[:-2])
    sys.path.append(str(Path(file).parent))  # for files that it imports from beside it
    sys.modules[module.__name__] = module  # dataclasses look their module up
    exec(compile(source, file, "exec", dont_inherit=True), module.__dict__)
    return module
