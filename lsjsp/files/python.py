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
from typing import Any, NamedTuple

from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.objectives.code_digest import is_users_file
from lsjsp.model.objectives.functions import place_of_error

_IMPORTING_FUNCTIONS = {"import_module", "__import__"}


@dataclass(frozen=True)
class Definition:
    """A definition is a class or a function, named as `FILE.name`. It carries its file's text to other machines."""

    target: str
    file: Path
    source: bytes = field(repr=False)

    @classmethod
    def find(cls, target: str, places: Sequence[Path]) -> "Definition | None":
        """Return the definition whose file is in one of `places`, or else among what Python can import."""
        module = target.rpartition(".")[0]
        file = beside(f"{module.replace('.', '/')}.py", places) or _importable_file(module)
        if file is None or file.suffix != ".py":
            return None
        return cls(target, file, file.read_bytes())

    @property
    def name(self) -> str:
        """Return the name of the class or function."""
        return self.target.rpartition(".")[2]

    @property
    def root(self) -> Path:
        """Return the folder from which the target names the file."""
        module_path = self.file.parent if self.file.name == "__init__.py" else self.file
        package_count = self.target.count(".") - 1
        return module_path.parents[package_count]

    def defaults(self) -> dict[str, Any]:
        """Return those defaults of a function that are written as a number, a text, True, False or None."""
        defaults: dict[str, Any] = {}
        for node in _parsed(self.source).body:
            if isinstance(node, ast.FunctionDef) and node.name == self.name:
                defaults.update(_literal_defaults(node.args))
        return defaults

    def load(self) -> Any:
        """Return the class or function. This runs its file, once for each version of the file's text."""
        digest = hashlib.sha256(os.fsencode(self.file) + self.source).hexdigest()
        module_name = f"_lsjsp_user_{digest[:12]}"
        if module_name not in sys.modules:
            self._run_as(module_name)
        members = vars(sys.modules[module_name])
        if self.name not in members:
            defined = [name for name, value in members.items() if getattr(value, "__module__", None) == module_name]
            fix = suggest(self.name, defined) if defined else "define it there"
            raise InputError(f"cannot load {self.name} from {self.file}: it has no {show(self.name)}; {fix}")
        return members[self.name]

    def _run_as(self, module_name: str) -> None:
        module = ModuleType(module_name)
        module.__file__ = str(self.file)
        module.__package__ = ".".join(self.file.parent.relative_to(self.root).parts)
        sys.modules[module_name] = module  # dataclasses look their module up while it runs
        for folder in (str(self.file.parent), str(self.root)):
            if folder not in sys.path:
                sys.path.append(folder)
        try:
            # Tracebacks and digests then read the text that runs, whatever becomes of the file.
            lines = decode_source(self.source).splitlines(keepends=True)
            linecache.cache[str(self.file)] = (len(self.source), None, lines, str(self.file))
            exec(compile(self.source, self.file, "exec", dont_inherit=True), module.__dict__)
        except Exception as error:
            del sys.modules[module_name]
            raise InputError(f"cannot load {self.name} from {self.file}: {error!r}{place_of_error(error)}") from None


class _Import(NamedTuple):
    """An import names a module, or something in one."""

    level: int  # the number of dots before a relative name
    name: str


def beside(name: str, places: Sequence[Path]) -> Path | None:
    """Return the file of this name in the first of the `places` that has one."""
    # Unlike Path.is_file, this does not mind a word that is too long for a file's name.
    return next((place.absolute() / name for place in places if os.path.isfile(place / name)), None)  # noqa: PTH113


def local_imports(file: Path, root: Path | None = None) -> list[Path]:
    """Return the files that a file imports, directly or not, but none of Python, lsjsp or an installed package."""
    importlib.invalidate_caches()
    folders = [str(file.parent), str(root or file.parent)]
    found = [file]
    unread = [file]
    while unread:
        for imported in _imported_files(unread.pop(), folders):
            if imported not in found and imported.is_file() and is_users_file(imported):
                found.append(imported)
                unread.append(imported)
    return found[1:]


def _imported_files(importer: Path, folders: list[str]) -> Iterator[Path]:
    """Yield the files that the imports of one file may refer to, on Python's own path or in `folders`."""
    if importer.suffix != ".py":
        return
    for level, name in _imports(_parsed(importer.read_bytes())):
        if level:
            package = importer.parents[min(level, len(importer.parents)) - 1]
            yield from _files_of(name, [str(package)])
            yield package.absolute() / "__init__.py"
        else:
            yield from _files_of(name, None)
            yield from _files_of(name, folders)


def _literal_defaults(arguments: ast.arguments) -> Iterator[tuple[str, Any]]:
    positional = [*arguments.posonlyargs, *arguments.args]
    without_default: list[ast.expr | None] = [None] * (len(positional) - len(arguments.defaults))
    parameters = [*positional, *arguments.kwonlyargs]
    defaults = [*without_default, *arguments.defaults, *arguments.kw_defaults]
    for parameter, default in zip(parameters, defaults, strict=True):
        if default is None or parameter in arguments.posonlyargs:
            continue
        try:
            value = ast.literal_eval(default)
        except (ValueError, TypeError):
            continue
        if isinstance(value, int | float | str | None):
            yield parameter.arg, value


def _parsed(source: bytes) -> ast.Module:
    """Return the tree of a file's text. It is empty if the text is no Python, and loading the file then says why."""
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError):
        return ast.Module([], [])


def _imports(tree: ast.Module) -> Iterator[_Import]:
    for node in ast.walk(tree):
        match node:
            case ast.Import(names=aliases):
                yield from (_Import(0, alias.name) for alias in aliases)
            case ast.ImportFrom(module=module, names=aliases, level=level):
                yield from (_Import(level, f"{module}.{alias.name}" if module else alias.name) for alias in aliases)
            case ast.Call(func=ast.Name(id=called) | ast.Attribute(attr=called), args=[ast.Constant(str(name)), *_]):
                if called in _IMPORTING_FUNCTIONS:
                    yield _Import(0, name)


def _importable_file(module: str) -> Path | None:
    specs = list(_module_specs(module, None))
    is_found = len(specs) == len(module.split("."))
    return Path(specs[-1].origin or "") if is_found else None


def _files_of(name: str, path: list[str] | None) -> Iterator[Path]:
    return (Path(str(spec.origin)).absolute() for spec in _module_specs(name, path) if spec.has_location)


def _module_specs(name: str, path: list[str] | None) -> Iterator[ModuleSpec]:
    """Yield each package on the way to a module, and the module, as far as they exist.

    Without a `path`, Python's own is searched. Nothing is imported, since that would run it.
    """
    for part in name.split("."):
        spec = None
        with suppress(ValueError, ImportError):
            if part.isidentifier():
                spec = find_spec(part) if path is None else PathFinder.find_spec(part, path)
        if spec is None:
            return
        yield spec
        locations = spec.submodule_search_locations
        # A namespace package would compute its folders anew, from a parent that has not been imported.
        path = list(getattr(locations, "_path", locations) or ())
