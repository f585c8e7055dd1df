"""A solver as a config names it: built in, or the user's own."""

import hashlib
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from lsjsp.model.errors import InputError, show
from lsjsp.solvers.api import configure, make_solver
from lsjsp.solvers.protocol import Solver


@dataclass(frozen=True)
class SolverSpec:
    """An outside solver carries its file's text, so that it reaches workers that share no disk."""

    name: str
    settings: Mapping[str, Any]
    target: str | None = None
    file: str = ""
    source: bytes = field(default=b"", repr=False)

    @classmethod
    def from_config(cls, config: Mapping[str, Any], folders: Sequence[Path]) -> "SolverSpec":
        settings = dict(config)
        target = settings.pop("_target_", None)
        name = settings.pop("name")
        if target is None:
            return cls(str(name), settings)
        file = _locate(str(target).rpartition(".")[0], folders)
        if file is None:
            raise InputError(
                f"solver {name}: found no Python file for _target_ {show(target)}; "
                "write it as FILE.Class, and put FILE.py beside the YAML"
            )
        return cls(str(name), settings, target, str(file), file.read_bytes())

    def build(self) -> Solver:
        if self.target is None:
            return make_solver(self.name, **self.settings)
        kind = self.target.rpartition(".")[2]
        try:
            solver = configure(getattr(_load(self.target, self.file, self.source), kind), self.name, self.settings)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"solver {self.name}: cannot load {kind} from {self.file}: {error!r}") from None
        if not callable(getattr(solver, "solve", None)):
            raise InputError(f"solver {self.name}: {kind} needs a method solve(problem, budget, seed, progress)")
        return solver

    def to_config(self) -> dict[str, Any]:
        return {"name": self.name} | ({"_target_": self.target} if self.target else {}) | dict(self.settings)


def _locate(module: str, folders: Sequence[Path]) -> Path | None:
    for folder in (*(f / "solver" for f in folders), *folders, Path.cwd()):
        if (file := folder / f"{module.replace('.', '/')}.py").is_file():
            return file
    try:
        found = find_spec(module)
    except (ImportError, ValueError):
        return None
    return Path(found.origin) if found and found.origin and found.origin.endswith(".py") else None


@cache
def _load(target: str, file: str, source: bytes) -> ModuleType:
    module = ModuleType(f"_lsjsp_solver_{hashlib.sha256(source).hexdigest()[:12]}")
    module.__file__, module.__package__ = file, ".".join(target.split(".")[:-2])
    sys.path.append(str(Path(file).parent))  # for files that it imports from beside it
    sys.modules[module.__name__] = module  # dataclasses look their module up
    exec(compile(source, file, "exec", dont_inherit=True), module.__dict__)
    return module
