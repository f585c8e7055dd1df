"""Where a study's trials are kept, and how workers share them and notice that one of them has died.

On one machine that is a journal file with locks beside it. Several machines share a PostgreSQL database.
"""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import optuna
import sqlalchemy
from filelock import FileLock, Timeout
from optuna.storages import BaseStorage, JournalStorage, RDBStorage
from optuna.storages.journal import JournalFileBackend
from optuna.trial import FrozenTrial, TrialState

from lsjsp.files.disk import safe_name
from lsjsp.lab.running.processes import Process
from lsjsp.lab.tracking.address import redacted
from lsjsp.lab.tracking.connection import diagnosis
from lsjsp.model.errors import InputError, show, suggest

STUDIES = "outputs/studies"
WORKER = "worker"  # the attribute of a trial that names its process
_JOURNAL = "study.journal"
_HEARTBEAT_SECONDS = 5
_GRACE_SECONDS = 30
_ENGINE_SETTINGS = {"connect_args": {"connect_timeout": 5}, "pool_pre_ping": True}


def folder_of(name: str, studies: Path = Path(STUDIES)) -> Path:
    """Return the folder of a study's files."""
    return studies.resolve() / safe_name(name)


def storage_at(name: str, folder: Path, url: str | None) -> "Storage":
    """Return a study's storage: the database at `url`, or else the journal in its folder."""
    return Journal(name, folder) if url is None else Database(name, url)


class Storage(ABC):
    """A storage keeps one study. A process that is killed leaves none of its locks behind."""

    def __init__(self, name: str) -> None:
        self.name = name

    def open(self) -> optuna.Study:
        """Return the study, which is created if need be."""
        return optuna.create_study(storage=self._for_writing(), study_name=self.name, load_if_exists=True)

    def read(self) -> optuna.Study:
        """Return a study that exists, without changing anything."""
        backend = self._for_reading()
        names = optuna.get_all_study_names(backend)
        if self.name not in names:
            raise _unknown_study(self.name, names)
        return optuna.load_study(storage=backend, study_name=self.name)

    def fail_abandoned_trials(self, study: optuna.Study) -> None:
        """Mark the running trials of dead workers as failed. The caller has the turn."""
        optuna.storages.fail_stale_trials(study)
        for trial in study.get_trials(deepcopy=False, states=[TrialState.RUNNING]):
            if self._is_abandoned(trial):
                with suppress(optuna.exceptions.UpdateFinishedTrialError, ValueError):  # it has just ended
                    study.tell(trial.number, state=TrialState.FAIL)

    def short_errors(self) -> AbstractContextManager[object]:
        """Return a context in which the storage's failures become errors of one line."""
        return nullcontext()

    @abstractmethod
    def turn(self) -> AbstractContextManager[object]:
        """Return the lock under which one process at a time, on any host, adds to the study."""

    @abstractmethod
    def running(self, trial_number: int) -> AbstractContextManager[object]:
        """Return a context that shows other workers that this trial is alive."""

    @abstractmethod
    def _is_abandoned(self, trial: FrozenTrial) -> bool: ...

    @abstractmethod
    def _for_writing(self) -> BaseStorage: ...

    @abstractmethod
    def _for_reading(self) -> BaseStorage: ...


class Journal(Storage):
    """A journal is a file in the study's folder. A trial is alive for as long as its lock is held."""

    def __init__(self, name: str, folder: Path) -> None:
        super().__init__(name)
        self._folder = folder
        self._file = folder / _JOURNAL

    def turn(self) -> FileLock:
        return FileLock(self._folder / "turn.lock")

    def running(self, trial_number: int) -> FileLock:
        return FileLock(self._folder / ".running" / f"{trial_number}.lock", timeout=0)

    def _is_abandoned(self, trial: FrozenTrial) -> bool:
        try:
            with self.running(trial.number):
                return True
        except Timeout:
            return False

    def _for_writing(self) -> BaseStorage:
        self._folder.mkdir(parents=True, exist_ok=True)
        lock: Any = FileLock(self._file.with_suffix(".lock"))  # Optuna's own lock would outlive a killed process
        with lock, self._file.open("a+b") as file:
            file.seek(0)
            whole_lines_size = file.read().rfind(b"\n") + 1
            file.truncate(whole_lines_size)  # a kill may have cut the last entry short
        return JournalStorage(JournalFileBackend(str(self._file), lock))

    def _for_reading(self) -> BaseStorage:
        if not self._file.exists():
            others = [journal.parent.name for journal in self._folder.parent.glob(f"*/{_JOURNAL}")]
            raise _unknown_study(self.name, others)
        return JournalStorage(JournalFileBackend(str(self._file)))


class Database(Storage):
    """A PostgreSQL database serves several machines. A trial is alive for as long as Optuna sends its heartbeat."""

    def __init__(self, name: str, url: str) -> None:
        if not url.startswith("postgresql"):
            raise InputError(
                "storage must be a URL such as postgresql://USER@HOST/DATABASE; on one machine leave it unset"
            )
        super().__init__(name)
        self._given_url = url
        self._url = url.replace("postgresql://", "postgresql+psycopg://", 1)

    @contextmanager
    def short_errors(self) -> Iterator[None]:
        try:
            yield
        except (ImportError, optuna.exceptions.StorageInternalError, sqlalchemy.exc.SQLAlchemyError) as error:
            cause = diagnosis(error.__cause__ or error)
            raise InputError(f"cannot use the database {redacted(self._given_url)}: {cause}") from None

    def turn(self) -> AbstractContextManager[None]:
        return self._advisory_lock(self.name)

    def running(self, trial_number: int) -> AbstractContextManager[None]:
        return nullcontext()

    def _is_abandoned(self, trial: FrozenTrial) -> bool:
        """Tell whether a worker is known to be dead already, before its heartbeat is overdue."""
        return WORKER not in trial.user_attrs or Process(*trial.user_attrs[WORKER]).dead

    def _for_writing(self) -> BaseStorage:
        with self._advisory_lock(""):  # two machines that created the tables at once would both fail
            return RDBStorage(
                self._url, dict(_ENGINE_SETTINGS), heartbeat_interval=_HEARTBEAT_SECONDS, grace_period=_GRACE_SECONDS
            )

    def _for_reading(self) -> BaseStorage:
        return RDBStorage(self._url, dict(_ENGINE_SETTINGS), skip_table_creation=True)

    @contextmanager
    def _advisory_lock(self, name: str) -> Iterator[None]:
        engine = sqlalchemy.create_engine(self._url, poolclass=sqlalchemy.NullPool, **_ENGINE_SETTINGS)
        with engine.begin() as connection:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({zlib.crc32(name.encode())})")
            yield


def _unknown_study(name: str, known: list[str]) -> InputError:
    fix = suggest(name, sorted(known)) if known else "run lsjsp tune first, or say where it is stored"
    return InputError(f"there is no study {show(name)}; {fix}")
