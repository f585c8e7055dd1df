"""A user's Python file: finding it, reading it without running it, and loading it."""

import ast
import hashlib
import importlib
import linecache
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import decode_source, find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.objectives.code_digest import is_users_file
from lsjsp.model.objectives.functions import place_of_error

_IMPORTERS = {"import_module", "__import__"}


@dataclass(frozen=True)
class Definition:
    """A class or a function, named as `FILE.name`. It carries its file's text, and so reaches other machines."""

    target: str
    file: Path
    source: bytes = field(repr=False)

    @classmethod
    def find(cls, target: str, places: Sequence[Path]) -> "Definition | None":
        """In one of `places`, or else among what Python can import."""
        module = target.rpartition(".")[0]
        file = beside(f"{module.replace('.', '/')}.py", places)
        if file is None and len(found := list(_modules(module, None))) == module.count(".") + 1:
            file = Path(found[-1].origin or "")
        return cls(target, file, file.read_bytes()) if file and file.suffix == ".py" else None

    @property
    def name(self) -> str:
        return self.target.rpartition(".")[2]

    @property
    def root(self) -> Path:
        """The folder from which the target names it."""
        return self.file.parents[self.target.count(".") - 1 + (self.file.name == "__init__.py")]

    def defaults(self) -> dict[str, Any]:
        """Those of a function that are written as a number, a text, True, False or None."""
        found = {}
        for node in _parsed(self.source).body:
            if isinstance(node, ast.FunctionDef) and node.name == self.name:
                given = node.args
                pairs = [*zip(given.args[::-1], given.defaults[::-1], strict=False)][::-1]
                for argument, default in (*pairs, *zip(given.kwonlyargs, given.kw_defaults, strict=True)):
                    with suppress(ValueError, TypeError):
                        if default and isinstance(value := ast.literal_eval(default), int | float | str | None):
                            found[argument.arg] = value
        return found

    def load(self) -> Any:
        """This runs the file, once for each of its versions."""
        key = f"_lsjsp_user_{hashlib.sha256(os.fsencode(self.file) + self.source).hexdigest()[:12]}"
        if key not in sys.modules:
            module = sys.modules[key] = ModuleType(key)  # dataclasses look their module up
            module.__file__ = str(self.file)
            module.__package__ = ".".join(self.file.parent.relative_to(self.root).parts)
            sys.path += [path for path in map(str, {self.file.parent: 0, self.root: 0}) if path not in sys.path]
            try:
                # Tracebacks and digests then read the text that runs, whatever becomes of the file.
                lines = decode_source(self.source).splitlines(keepends=True)
                linecache.cache[str(self.file)] = (len(self.source), None, lines, str(self.file))
                exec(compile(self.source, self.file, "exec", dont_inherit=True), module.__dict__)
            except Exception as error:
                del sys.modules[key]
                raise InputError(
                    f"cannot load {self.name} from {self.file}: {error!r}{place_of_error(error)}"
                ) from None
        names = vars(sys.modules[key])
        if self.name not in names:
            own = [name for name, value in names.items() if getattr(value, "__module__", None) == key]
            fix = suggest(self.name, own) if own else "define it there"
            raise InputError(f"cannot load {self.name} from {self.file}: it has no {show(self.name)}; {fix}")
        return names[self.name]


def beside(name: str, places: Sequence[Path]) -> Path | None:
    # Unlike Path.is_file, this does not mind a word that is too long for a file's name.
    return next((place.absolute() / name for place in places if os.path.isfile(place / name)), None)  # noqa: PTH113


def local_imports(file: Path, root: Path | None = None) -> list[Path]:
    """The files that it imports, directly or not, other than Python's own, ours and those of installed packages."""
    importlib.invalidate_caches()
    folders, found, waiting = [str(file.parent), str(root or file.parent)], {file: None}, [file]
    while waiting:
        importer = waiting.pop()
        for level, name in _imports(_parsed(importer.read_bytes()) if importer.suffix == ".py" else None):
            base = importer.parents[min(level, len(importer.parents)) - 1] if level else None
            searches = [[str(base)]] if base else [None, folders]
            origins = [spec.origin for path in searches for spec in _modules(name, path) if spec.has_location]
            for origin in (*map(str, origins), *([base / "__init__.py"] if base else ())):
                if (
                    (imported := Path(origin).absolute()) not in found
                    and imported.is_file()
                    and is_users_file(imported)
                ):
                    found[imported] = None
                    waiting.append(imported)
    return list(found)[1:]


def _parsed(source: bytes) -> ast.Module:
    """Empty if it is no Python; loading it says why."""
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError):
        return ast.Module([], [])


def _imports(tree: ast.Module | None) -> Iterator[tuple[int, str]]:
    """The dots before each name, and the name. Its last part may be no module."""
    for node in ast.walk(tree) if tree else ():
        match node:
            case ast.Import(names=names):
                yield from ((0, alias.name) for alias in names)
            case ast.ImportFrom(module=module, names=names, level=level):
                yield from ((level, f"{module}.{alias.name}" if module else alias.name) for alias in names)
            case ast.Call(func=ast.Name(id=called) | ast.Attribute(attr=called), args=[ast.Constant(str(name)), *_]):
                if called in _IMPORTERS:
                    yield 0, name


def _modules(name: str, path: list[str] | None) -> Iterator[ModuleSpec]:
    """Each package on the way, and the module, as far as they exist. Nothing is imported, since that would run it."""
    for part in name.split("."):
        spec = None
        with suppress(ValueError, ImportError):
            if part.isidentifier():
                spec = find_spec(part) if path is None else PathFinder.find_spec(part, path)
        if spec is None:
            return
        yield spec
        # A namespace package would compute its folders anew, from a parent that has not been imported.
        path = list(getattr(spec.submodule_search_locations, "_path", spec.submodule_search_locations) or ())
