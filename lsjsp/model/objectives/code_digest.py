"""A digest of what a user's function computes with: its code, and all that it reaches by name.

That is the user's other functions and classes, and the values of the globals and the closure that it reads. So a
change to a helper or to a table of data gives another digest, while a comment or an unrelated function does not.
"""

import ast
import hashlib
import inspect
import sysconfig
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from pickle import PicklingError
from types import CodeType, FunctionType, MethodType, ModuleType

import numpy as np

_PACKAGE = Path(__file__).resolve().parents[2]
_INSTALLED = {"site-packages", "dist-packages"}


def is_users_file(file: Path) -> bool:
    """Return whether a file is none of Python's, of ours or of an installed package."""
    file = file.resolve()
    ours_or_pythons = (_PACKAGE, Path(sysconfig.get_path("stdlib")).resolve())
    return not _INSTALLED & set(file.parts) and not any(map(file.is_relative_to, ours_or_pythons))


def digest_of_code(function: object, settings: Mapping[str, object]) -> str:
    """Return 20 hexadecimal digits that stand for a function with these settings."""
    home = getattr(inspect.unwrap(function), "__module__", None)  # type: ignore[arg-type]
    parts = _Walk(home).parts([function, settings])
    return hashlib.sha256("\0".join(parts).encode(errors="backslashreplace")).hexdigest()[:20]


class _Walk:
    """A walk describes values as text. Code counts by its name alone, unless it is the user's or in module `home`."""

    def __init__(self, home: str | None) -> None:
        self._home = home
        self._ancestors: list[int] = []

    def parts(self, value: object) -> Iterator[str]:
        """Yield texts that describe a value. One that holds itself, as a recursive function does, is described once."""
        if id(value) in self._ancestors:
            yield "itself"
            return
        self._ancestors.append(id(value))
        yield from self._parts(inspect.unwrap(value) if callable(value) else value)
        self._ancestors.pop()

    def _parts(self, value: object) -> Iterator[str]:
        match value:
            case None | bool() | int() | float() | str() | bytes() | range():
                yield repr(value)
            case np.ndarray() if value.dtype != object:
                yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
            case list() | tuple():
                yield f"{len(value)} items"
                for item in value:
                    yield from self.parts(item)
            case set() | frozenset():
                yield from sorted("\0".join(self.parts(item)) for item in value)
            case Mapping():
                yield from self.parts(list(value.items()))
            case partial():
                yield from self.parts([value.func, value.args, value.keywords])
            case MethodType():
                yield from self.parts([value.__func__, value.__self__])
            case CodeType():
                yield from self.parts([value.co_code, value.co_consts, value.co_names])
            case ModuleType():
                yield value.__name__
            case FunctionType() if self._is_users(value):
                yield from self._function_parts(value)
            case type() if self._is_users(value):
                members = {name: member for name, member in vars(value).items() if _is_behaviour(name, member)}
                yield from self.parts([value.__name__, value.__bases__, members])
            case property():
                yield from self.parts(value.fget)
            case _ if callable(value) and hasattr(value, "__name__"):
                yield value.__name__
            case _ if self._is_users(type(value)):
                yield from self.parts([type(value), getattr(value, "__dict__", {})])
            case _:
                yield _hash_of_object(value)

    def _function_parts(self, function: FunctionType) -> Iterator[str]:
        code = function.__code__
        yield from self.parts([_source_of(function) or code, function.__defaults__, function.__kwdefaults__])
        names = sorted(_names_in(code))
        reached = [function.__globals__[name] for name in names if name in function.__globals__]
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # it has no value yet
                reached.append(cell.cell_contents)
        for module in [value for value in reached if isinstance(value, ModuleType) and self._is_users(value)]:
            reached += [vars(module)[name] for name in names if name in vars(module)]
        yield from self.parts(reached)

    def _is_users(self, definition: FunctionType | ModuleType | type) -> bool:
        if getattr(definition, "__module__", "") in (self._home, "__main__"):
            return True
        try:
            return is_users_file(Path(inspect.getfile(definition)))
        except (TypeError, OSError):  # it is built in
            return False


def _source_of(function: FunctionType) -> str | None:
    """Return the source without comments and layout, which unlike the bytecode is the same in every Python."""
    if function.__name__ == "<lambda>":  # its line may hold several
        return None
    try:
        return ast.unparse(ast.parse(textwrap.dedent(inspect.getsource(function))))
    except (OSError, SyntaxError):
        return None


def _names_in(code: CodeType) -> set[str]:
    """Return the global names and the attributes that code uses, also in its inner functions."""
    inner = (_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _is_behaviour(name: str, member: object) -> bool:
    return isinstance(member, FunctionType) or not name.startswith(("__", "_abc_"))


def _hash_of_object(value: object) -> str:
    import joblib

    try:
        return str(joblib.hash(value))
    except (PicklingError, TypeError):  # a lock or an open file holds no data
        return type(value).__name__
