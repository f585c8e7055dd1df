"""The user's folder of references, which every run improves and which is trusted only after a check."""

import logging
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock

from lsjsp.lab.tracking.packaged import packaged
from lsjsp.lab.tracking.reference import FORMAT_VERSION, Reference, read, write
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem, lacks_code
from lsjsp.model.values import text

_DAMAGED = ".damaged"  # the ending of a file that is set aside
_FIRST_TRUSTED_FORMAT = 3  # bounds in earlier files may come from the fault of release 0.2
_warn = logging.getLogger("lsjsp").warning


class References:
    """A folder with one JSON file for each problem, on top of the references that come with the package.

    A damaged file is set aside. Someone else's folder is read without `mending`, and so stays as it is.
    """

    def __init__(self, folder: Path, mending: bool = True) -> None:
        self.folder = folder
        self._mending = mending

    def get(self, fingerprint: str, problem: Problem | None = None) -> Reference:
        """Return the best that is known. Without the problem to check its schedule, only a file's bound counts."""
        return Reference().merged(*self._candidates(fingerprint, problem))

    def improve(self, problem: Problem, found: Reference) -> Reference:
        """Store what is better than the known, drop a bound that it refutes, and return what was known before."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with self._lock():
                candidates = self._candidates(problem.fingerprint, problem)
                known = Reference().merged(*candidates)
                improved = Reference().merged(*candidates, found)
                if improved.refutes(known):
                    _warn(f"Warning: {improved.refutation(known)}.")
                if improved != known:
                    self._write(problem, improved)
        except OSError as error:
            file = self._file(problem.fingerprint)
            raise InputError(f"cannot write {file}: {error.strerror}; set references to another folder") from None
        return known

    def _candidates(self, fingerprint: str, problem: Problem | None) -> list[Reference]:
        return [*packaged(fingerprint).values(), self._trusted(fingerprint, problem)]

    def _trusted(self, fingerprint: str, problem: Problem | None) -> Reference:
        """Return what can be trusted of a problem's file."""
        stored, version = self._read(fingerprint)
        if problem is None:
            return stored.bound_only()
        if version < _FIRST_TRUSTED_FORMAT:
            trusted = stored.without_doubtful_bound(problem)
            if trusted != stored and self._mending:
                self._withdraw_bound(problem, stored)
            stored = trusted
        if lacks_code(problem):
            return stored.bound_only()
        checked = stored.checked(problem)
        return self._mended(problem, checked) if checked != stored and self._mending else checked

    def _withdraw_bound(self, problem: Problem, doubtful: Reference) -> None:
        """Take a doubtful bound out of its file, if the folder can be written."""
        file = self._file(problem.fingerprint)
        _warn(f"The bound {text(doubtful.bound or 0)} in {file} may be false, and is withdrawn.")
        with suppress(OSError, InputError), self._lock():
            stored, version = self._read(problem.fingerprint)
            if version < _FIRST_TRUSTED_FORMAT:  # no other process has been quicker
                self._write(problem, stored.without_doubtful_bound(problem))

    def _mended(self, problem: Problem, checked: Reference) -> Reference:
        """Set aside a file that fails its check, if the folder can be written, and return what is sound in it."""
        file = self._file(problem.fingerprint)
        with suppress(OSError, InputError), self._lock():
            stored, _ = self._read(problem.fingerprint)  # another process may have changed it meanwhile
            checked = stored.checked(problem)
            file.replace(file.with_suffix(_DAMAGED))
            self._write(problem, checked)
        cause = "has no valid schedule" if checked.value is None else f"has a schedule of {text(checked.value)}"
        _warn(f"The reference {file} is damaged: it {cause}, so its value is not used.")
        return checked

    def _read(self, fingerprint: str) -> tuple[Reference, int]:
        """Return a problem's stored reference and its format. It is empty if the file is missing or unreadable."""
        file = self._file(fingerprint)
        try:
            return read(file)
        except (FileNotFoundError, NotADirectoryError):
            pass
        except InputError:
            raise
        except (ValueError, LookupError, TypeError):
            if self._mending:
                aside = file.replace(file.with_suffix(_DAMAGED))
                _warn(f"The reference {file} is damaged, and was moved to {aside.name}.")
        return Reference(), FORMAT_VERSION

    def _write(self, problem: Problem, reference: Reference) -> None:
        write(self._file(problem.fingerprint), reference, f"{problem.instance.name} {problem.variant}")

    def _file(self, fingerprint: str) -> Path:
        return self.folder / f"{fingerprint}.json"

    def _lock(self) -> BaseFileLock:
        return FileLock(self.folder / ".lock", is_singleton=True)
