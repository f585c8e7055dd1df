"""A solver as a config names it: built in, perhaps with the user's operators; the user's class; or a command."""

import hashlib
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from lsjsp.files.python import Definition, beside, local_imports
from lsjsp.lab.config import functions
from lsjsp.lab.config.shell import words
from lsjsp.lab.tracking.secrets import Secrets, without_literals
from lsjsp.model.errors import InputError, at, show
from lsjsp.solvers.api import BUILT_IN, configure, make_solver
from lsjsp.solvers.evolution.slots import WITH_SLOTS, is_users
from lsjsp.solvers.protocol import Solver

_OWN_KEYS = ("_target_", "_command_", "_files_", "_ready_", "_kernels_")
_EXACT = ("milp", "cpsat")
_MOST_SOURCE_BYTES = 200_000  # of a file that is kept with each run


@dataclass
class Timeouts:
    """The seconds that an outside solver gets to start up, and for a run that has no time budget."""

    startup: float = 60.0
    run: float = 3600.0


@dataclass(frozen=True)
class SolverSpec:
    """The user's classes and `functions` carry their files' text, so that they reach workers that share no disk."""

    name: str
    settings: Mapping[str, Any]
    declared: Mapping[str, Any] = field(default_factory=dict)  # the keys of `_OWN_KEYS`, as they were written
    places: Sequence[Path] = ()  # where its files are looked for: the folder of its YAML first
    target: Definition | None = None
    command: Sequence[str] = ()
    functions: Mapping[str, Definition] = field(default_factory=dict)
    code: bytes = field(default=b"", repr=False)  # what stands for the user's code in a run's fingerprint
    timeouts: Timeouts = field(default_factory=Timeouts)
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)  # the user's, by their names from `places`
    secrets: Secrets = field(default_factory=Secrets)

    @classmethod
    def from_config(
        cls, config: Mapping[str, Any], folders: Sequence[Path], timeouts: Timeouts, secrets: Secrets
    ) -> "SolverSpec":
        settings = dict(config)
        name = str(settings.pop("name"))
        declared = {key: value for key in _OWN_KEYS if (value := settings.pop(key, None)) is not None}
        places = places_in(folders)
        places.insert(0, (beside(f"{name}.yaml", places) or places[0] / name).parent)
        spec = cls(name, settings, declared, places, timeouts=timeouts, secrets=secrets)
        if not declared and not spec.has_slots:
            return spec
        with at(f"solver {name}"):
            files = [file for pattern in _texts(declared, "_files_") for file in _declared_files(pattern, places)]
            if spec.has_slots:
                return replace(spec, code=_digests(files), files=_kept(files, places)).offering(
                    functions.in_slots(settings)
                )
            if ("_target_" in declared) == ("_command_" in declared):
                raise InputError("give either _target_, a Python class, or _command_, a program")
            if "_target_" in declared:
                target = _target(str(declared["_target_"]), places)
                kept = _kept(files, places) | _source(target)
                return replace(spec, target=target, code=_code(target) + _digests(files), files=kept)
            command, named = _command(_texts(declared, "_command_"), places)
            imported = [own for file in named if file.suffix == ".py" for own in local_imports(file)]
            files = [*named, *imported, *files]
            return replace(spec, command=command, code=_digests(files), files=_kept(files, places))

    @property
    def has_slots(self) -> bool:
        return self.name in WITH_SLOTS and not self.declared.keys() & {"_target_", "_command_"}

    @property
    def outside(self) -> bool:
        """Whether it runs any code of the user's."""
        return any(map(is_users, functions.in_slots(self.settings))) if self.has_slots else bool(self.declared)

    @property
    def config_dirs(self) -> list[Path]:
        """With which it is found from any working directory."""
        homes = self.places[:1] if self.target or self.command else [own.root for own in self.functions.values()]
        return config_dirs_of(homes, self.places)

    @property
    def settings_in_effect(self) -> Mapping[str, Any]:
        return functions.in_effect(self.settings) if self.has_slots else self.settings

    def offering(self, names: Sequence[str]) -> "SolverSpec":
        """Ready to have these operators in its slots. The user's among them join its code."""
        found = functions.find(self.settings, self.places, names)
        used = [found[name] for name in sorted(found.keys() & set(names))]
        files = {**self.files, **{name: content for own in used for name, content in _source(own).items()}}
        settings, code = functions.with_defaults(self.settings, found), self.code + b"".join(map(_code, used))
        return replace(self, settings=settings, functions=found, code=code, files=files)

    @property
    def source(self) -> dict[str, bytes]:
        """The files of a folder of configs from which it could run."""
        if not self.outside:
            return {}
        files = {name: _without_secrets(content) for name, content in self.files.items()}
        if not self.has_slots:
            files[f"{self.name}.yaml"] = yaml.safe_dump(self.recorded, sort_keys=False, allow_unicode=True).encode()
        return {f"solver/{name}": content for name, content in files.items()}

    def build(self) -> Solver:
        """This runs the user's code, so for an outside solver it is called only in a process of its own."""
        if not self.target:
            with at(f"solver {self.name}"):
                settings = functions.loaded(self.settings, self.functions) if self.has_slots else self.settings
            return make_solver(self.name, **settings)
        with at(f"solver {self.name}"):
            kind = self.target.load()
        try:
            solver = configure(kind, self.name, self.settings)
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f"solver {self.name}: cannot load {self.target.name} from {self.target.file}: {error!r}"
            ) from None
        if not callable(getattr(solver, "solve", None)):
            raise InputError(
                f"solver {self.name}: {self.target.name} needs a method solve(problem, budget, seed, progress)"
            )
        return solver

    def built_on(self) -> list[Solver]:
        """Those of our solvers that an outside one may call. The exact ones take long to import, so only by name."""
        if self.has_slots:
            return [make_solver(self.name, **functions.built_in_parts(self.settings))]
        mentioned = self.code + repr(self.settings).encode()
        names = [name for name in BUILT_IN if name not in _EXACT or name.encode() in mentioned]
        return list(map(make_solver, names)) if self.declared.get("_kernels_", True) else []

    @property
    def has_secrets(self) -> bool:
        """Tell whether its settings or its source have anything that is masked."""
        return self.recorded != self.real_config or any(_without_secrets(file) != file for file in self.files.values())

    @property
    def real_config(self) -> dict[str, Any]:
        """Return its config with any secrets in it. It serves to compare solvers, and is never written."""
        return {"name": self.name, **self.declared, **self.settings_in_effect}

    @property
    def recorded(self) -> dict[str, Any]:
        """Return its config as it may be written anywhere."""
        return dict(self.secrets.masked(self.real_config, "solver"))


def places_in(folders: Sequence[Path]) -> list[Path]:
    """Return where the user's Python files are looked for, given the folders of configs."""
    return [*(folder / "solver" for folder in folders), *folders, Path.cwd()]


def config_dirs_of(homes: Sequence[Path], places: Sequence[Path]) -> list[Path]:
    """Return the folders of configs with which files in these homes are found. An installed package needs none."""
    return list(dict.fromkeys(home.parent if home.name == "solver" else home for home in homes if home in places))


def kept_source(definitions: Sequence[Definition]) -> dict[str, bytes]:
    """Return the files of these functions, by their names in a folder of configs."""
    files = {name: content for definition in definitions for name, content in _source(definition).items()}
    return {f"solver/{name}": _without_secrets(content) for name, content in files.items()}


def _without_secrets(source: bytes) -> bytes:
    return without_literals(source.decode(errors="surrogateescape")).encode(errors="surrogateescape")


def _texts(declared: Mapping[str, Any], key: str) -> list[str]:
    value = declared.get(key, [])
    if not isinstance(value, str | list) or any(isinstance(word, dict | list) for word in value):
        raise InputError(f'{key} must be a list of words; put each {{placeholder}} in quotes, as "{{seed}}"')
    return words(value) if isinstance(value, str) else [str(word) for word in value]


def _target(target: str, places: Sequence[Path]) -> Definition:
    if found := Definition.find(target, places):
        return found
    raise InputError(
        f"found no Python file for _target_ {show(target)}; write it as FILE.Class, and put FILE.py beside the YAML"
    )


def _code(definition: Definition) -> bytes:
    return definition.source + _digests(local_imports(definition.file, definition.root))


def _source(definition: Definition) -> dict[str, bytes]:
    imported = local_imports(definition.file, definition.root)
    return _kept([definition.file, *imported], [definition.root])


def _kept(files: Sequence[Path], places: Sequence[Path]) -> dict[str, bytes]:
    """Those that are small text and lie under one of the places: no programs, and nothing of the system's."""
    kept = {}
    for file in (Path(os.path.normpath(file)) for file in files if file.stat().st_size <= _MOST_SOURCE_BYTES):
        home = next((place.absolute() for place in places if file.is_relative_to(place.absolute())), None)
        if home and b"\0" not in (content := file.read_bytes()):
            kept[file.relative_to(home).as_posix()] = content
    return kept


def _command(given: list[str], places: Sequence[Path]) -> tuple[list[str], list[Path]]:
    """The command with absolute paths, since it runs in a folder of its own, and the files that it names."""
    if not given:
        raise InputError("_command_ is empty; name a program")
    candidates = (*(str(place.absolute() / given[0]) for place in places), given[0])
    program = next(filter(None, map(shutil.which, candidates)), None)
    if program is None:
        fix = "make it executable" if beside(given[0], places) else "build it beside the YAML, or put it on the PATH"
        raise InputError(f"found no program {show(given[0])}; {fix}")
    files = [None if word in ("instance.json", "run.json", "schedule.csv") else beside(word, places) for word in given]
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
