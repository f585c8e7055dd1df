"""A config names its solver: a built-in one, perhaps with the user's operators; the user's class; or a command."""

import os
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml

from lsjsp.files.python import Definition, beside
from lsjsp.lab.config import functions
from lsjsp.lab.config.schema import Timeouts
from lsjsp.lab.config.shell import words
from lsjsp.lab.config.user_files import (
    UserFiles,
    as_config_folder,
    config_dirs_of,
    digests,
    places_in,
    small_texts,
    without_secrets,
)
from lsjsp.lab.tracking.secrets import Secrets
from lsjsp.model.errors import InputError, at, show
from lsjsp.solvers.api import BUILT_IN, configure, make_solver
from lsjsp.solvers.evolution.slots import WITH_SLOTS, is_users
from lsjsp.solvers.protocol import Solver

_DECLARING_KEYS = ("_target_", "_command_", "_files_", "_ready_", "_kernels_")
_EXACT_SOLVERS = ("milp", "cpsat")
_WORKSPACE_FILES = ("instance.json", "run.json", "schedule.csv")  # in a command, these are never the user's files


@dataclass(frozen=True)
class SolverSpec:
    """A spec holds all that it takes to build a solver, also on a worker that shares no disk with the driver."""

    name: str
    settings: Mapping[str, Any]
    declared: Mapping[str, Any] = field(default_factory=dict)  # the `_DECLARING_KEYS`, as they were written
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
        cls,
        config: Mapping[str, Any],
        folders: Sequence[Path],
        timeouts: Timeouts,
        secrets: Secrets,
        user_files: UserFiles,
    ) -> "SolverSpec":
        """Find and read the files that a solver's config names, without running any."""
        name = str(config["name"])
        settings = {key: value for key, value in config.items() if key not in ("name", *_DECLARING_KEYS)}
        declared = {key: config[key] for key in _DECLARING_KEYS if config.get(key) is not None}
        places = places_in(folders)
        yaml_file = beside(f"{name}.yaml", places)
        places.insert(0, yaml_file.parent if yaml_file else places[0])
        spec = cls(name, settings, declared, places, timeouts=timeouts, secrets=secrets)
        if not declared and not spec.has_slots:
            return spec
        with at(f"solver {name}"):
            files = [file for pattern in _words_of(declared, "_files_") for file in _files_matching(pattern, places)]
            spec = replace(spec, code=digests(files), files=small_texts(files, places))
            if spec.has_slots:
                return spec.offering(functions.in_slots(settings), user_files)
            if ("_target_" in declared) == ("_command_" in declared):
                raise InputError("give either _target_, a Python class, or _command_, a program")
            return _with_target(spec, user_files) if "_target_" in declared else _with_command(spec, user_files)

    @property
    def has_slots(self) -> bool:
        """Tell whether it is one of our solvers that are made of operators."""
        return self.name in WITH_SLOTS and is_built_in(self.declared)

    @property
    def outside(self) -> bool:
        """Tell whether it runs any code of the user's."""
        if self.has_slots:
            return any(map(is_users, functions.in_slots(self.settings)))
        return bool(self.declared)

    @property
    def config_dirs(self) -> list[Path]:
        """Return the folders of configs with which it is found from any working directory."""
        if self.target or self.command:
            return config_dirs_of(self.places[:1], self.places)
        return config_dirs_of([function.root for function in self.functions.values()], self.places)

    @property
    def settings_in_effect(self) -> Mapping[str, Any]:
        """Return its settings without those of operators that are in no slot."""
        return functions.in_effect(self.settings) if self.has_slots else self.settings

    @property
    def real_config(self) -> dict[str, Any]:
        """Return its config with any secrets in it. It serves to compare solvers, and is never written."""
        return {"name": self.name, **self.declared, **self.settings_in_effect}

    @property
    def recorded(self) -> dict[str, Any]:
        """Return its config as it may be written anywhere."""
        return dict(self.secrets.masked(self.real_config, "solver"))

    @property
    def has_secrets(self) -> bool:
        """Tell whether its settings or its source have anything that is masked."""
        has_secret_source = any(without_secrets(content) != content for content in self.files.values())
        return has_secret_source or self.recorded != self.real_config

    @property
    def source(self) -> dict[str, bytes]:
        """Return the files of a folder of configs from which it could run."""
        if not self.outside:
            return {}
        files = as_config_folder(self.files)
        if not self.has_slots:
            config = yaml.safe_dump(self.recorded, sort_keys=False, allow_unicode=True)
            files[f"solver/{self.name}.yaml"] = config.encode()
        return files

    def offering(self, names: Sequence[str], user_files: UserFiles | None = None) -> "SolverSpec":
        """Return a spec that is ready to have these operators in its slots. The user's among them join its code."""
        reader = user_files or UserFiles()
        found = functions.find_all(self.settings, names, lambda name: reader.find_operator(name, tuple(self.places)))
        code = self.code
        files = dict(self.files)
        for name in sorted(found.keys() & set(names)):
            code += reader.code(found[name])
            files.update(reader.source(found[name]))
        settings = functions.with_defaults(self.settings, found)
        return replace(self, settings=settings, functions=found, code=code, files=files)

    def build(self) -> Solver:
        """Return the solver. This runs the user's code, so an outside solver is built only in a process of its own."""
        if self.target:
            return self._build_class(self.target)
        with at(f"solver {self.name}"):
            settings = functions.loaded(self.settings, self.functions) if self.has_slots else self.settings
        return make_solver(self.name, **settings)

    def built_on(self) -> list[Solver]:
        """Return those of our solvers that an outside one may call.

        The exact ones take long to import, so they count only if its code or its settings name them.
        """
        if self.has_slots:
            return [make_solver(self.name, **functions.built_in_parts(self.settings))]
        if not self.declared.get("_kernels_", True):
            return []
        text = self.code + repr(self.settings).encode()
        return [make_solver(name) for name in BUILT_IN if name not in _EXACT_SOLVERS or name.encode() in text]

    def _build_class(self, target: Definition) -> Solver:
        place = f"solver {self.name}"
        with at(place):
            solver_class = target.load()
        try:
            solver = configure(solver_class, self.name, self.settings)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{place}: cannot load {target.name} from {target.file}: {error!r}") from None
        if not callable(getattr(solver, "solve", None)):
            raise InputError(f"{place}: {target.name} needs a method solve(problem, budget, seed, progress)")
        return solver


def is_built_in(config: Mapping[str, Any]) -> bool:
    """Tell whether a solver's config names one of ours, and neither a class nor a command."""
    return "_target_" not in config and "_command_" not in config


def _with_target(spec: SolverSpec, user_files: UserFiles) -> SolverSpec:
    name = str(spec.declared["_target_"])
    target = user_files.find(name, tuple(spec.places))
    if not target:
        raise InputError(
            f"found no Python file for _target_ {show(name)}; write it as FILE.Class, and put FILE.py beside the YAML"
        )
    files = {**spec.files, **user_files.source(target)}
    return replace(spec, target=target, code=user_files.code(target) + spec.code, files=files)


def _with_command(spec: SolverSpec, user_files: UserFiles) -> SolverSpec:
    """Return the spec with its command, whose paths are absolute since it runs in a folder of its own."""
    given = _words_of(spec.declared, "_command_")
    if not given:
        raise InputError("_command_ is empty; name a program")
    program = _find_program(given[0], spec.places)
    command = [str(program)]
    named_files = [program]
    for word in given[1:]:
        file = None if word in _WORKSPACE_FILES else beside(word, spec.places)
        command.append(str(file or word))
        if file:
            named_files.append(file)
    imported_files = [imported for file in named_files if file.suffix == ".py" for imported in user_files.imports(file)]
    files = [*named_files, *imported_files]
    texts = {**small_texts(files, spec.places), **spec.files}
    return replace(spec, command=command, code=digests(files) + spec.code, files=texts)


def _find_program(name: str, places: Sequence[Path]) -> Path:
    for candidate in (*(str(place.absolute() / name) for place in places), name):
        if program := shutil.which(candidate):
            return Path(program).absolute()
    fix = "make it executable" if beside(name, places) else "build it beside the YAML, or put it on the PATH"
    raise InputError(f"found no program {show(name)}; {fix}")


def _words_of(declared: Mapping[str, Any], key: str) -> list[str]:
    """Return the words under a key, which holds a line or a list."""
    value = declared.get(key, [])
    if isinstance(value, str):
        return words(value)
    if not isinstance(value, list) or any(isinstance(word, dict | list) for word in value):
        raise InputError(f'{key} must be a list of words; put each {{placeholder}} in quotes, as "{{seed}}"')
    return [str(word) for word in value]


def _files_matching(pattern: str, places: Sequence[Path]) -> list[Path]:
    """Return the files that a name or a pattern matches, or that lie in folders that it matches, in the first place."""
    for place in places:
        path = place.absolute() / pattern
        matches = [path] if path.exists() else sorted(place.glob(os.path.relpath(path, place)))
        if matches:
            paths = [inner for match in matches for inner in (sorted(match.rglob("*")) if match.is_dir() else [match])]
            return [file for file in paths if file.is_file() and "__pycache__" not in file.parts]
    raise InputError(f"_files_: nothing matches {show(pattern)} beside the YAML; check the name")
