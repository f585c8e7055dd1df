"""Where a study lives, and how it survives a kill."""

import uuid
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast

import optuna
from filelock import FileLock, Timeout
from optuna.storages import JournalStorage, RDBStorage
from optuna.storages._heartbeat import get_heartbeat_thread
from optuna.storages.journal import JournalFileBackend
from optuna.trial import FrozenTrial, TrialState

from lsjsp.lab.config.spec import digest
from lsjsp.lab.running.processes import Process
from lsjsp.lab.tracking.address import redacted
from lsjsp.lab.tracking.connection import diagnosis
from lsjsp.lab.tracking.provenance import code_version
from lsjsp.lab.tuning.identity import changed_terms
from lsjsp.lab.tuning.terms import Plan
from lsjsp.model.errors import InputError

FORMAT_VERSION = 1
DONE = (TrialState.COMPLETE, TrialState.PRUNED)
_HEARTBEAT_SECONDS = 5

optuna.logging.set_verbosity(optuna.logging.CRITICAL)
warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)


def open_study(plan: Plan, **options: Any) -> optuna.Study:
    """Create or resume it. A study that was begun with other terms is refused."""
    with database_errors(plan):
        study = optuna.create_study(storage=_storage(plan), study_name=plan.config.name, load_if_exists=True, **options)
        with exclusive(plan, study):
            if "identity" not in study.user_attrs:
                study.set_user_attr("format_version", FORMAT_VERSION)
                study.set_user_attr("id", uuid.uuid4().hex)
                study.set_user_attr("code", _code(plan))
                study.set_user_attr("identity", plan.identity)
        stored = study.user_attrs
    if stored["format_version"] > FORMAT_VERSION:
        raise InputError(f"the study {plan.config.name} was made by a newer lsjsp; upgrade")
    changed = changed_terms(plan, stored["identity"])
    if changed:
        raise InputError(
            f"the study {plan.config.name} was begun with other {' and '.join(changed)}, so its scores would not "
            "compare; restore that, or begin a new study with name=NEW"
        )
    return study


def code_changed(plan: Plan, study: optuna.Study) -> bool:
    return bool(study.user_attrs["code"] != _code(plan))


def _code(plan: Plan) -> str:
    return digest(code_version(), plan.solver.code)


@contextmanager
def database_errors(plan: Plan) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if plan.config.storage is None or not _from_database(error):
            raise
        cause = diagnosis(error.__cause__ or error)
        raise InputError(f"cannot use the database {redacted(plan.config.storage)}: {cause}") from None


def _from_database(error: Exception) -> bool:
    return (
        isinstance(error, ImportError | optuna.exceptions.StorageInternalError)
        or "sqlalchemy" in type(error).__module__
    )


def _storage(plan: Plan) -> optuna.storages.BaseStorage:
    url = plan.config.storage
    if url is None:
        plan.folder.mkdir(parents=True, exist_ok=True)
        journal = plan.folder / "study.journal"
        # Optuna's own lock is a file that outlives a killed process. This one does not.
        lock: Any = FileLock(journal.with_suffix(".lock"))
        with lock, journal.open("a+b") as file:
            file.seek(0)
            file.truncate(file.read().rfind(b"\n") + 1)  # a kill may have cut the last entry short
        return JournalStorage(JournalFileBackend(str(journal), lock))
    if not url.startswith("postgresql"):
        raise InputError("storage must be a URL such as postgresql://USER@HOST/DATABASE; on one machine leave it unset")
    import sqlalchemy

    url = url.replace("postgresql://", "postgresql+psycopg://", 1)
    settings = {"connect_args": {"connect_timeout": 5}, "pool_pre_ping": True}
    engine = sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool, **settings)
    with _database_lock(engine, ""):  # two machines that created the tables at once would both fail
        return RDBStorage(url, settings, heartbeat_interval=_HEARTBEAT_SECONDS, grace_period=6 * _HEARTBEAT_SECONDS)


@contextmanager
def _database_lock(engine: Any, name: str) -> Iterator[None]:
    with engine.begin() as connection:
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({zlib.crc32(name.encode())})")
        yield


@contextmanager
def exclusive(plan: Plan, study: optuna.Study) -> Iterator[None]:
    """One worker at a time, on any host, decides which trial comes next. A kill frees the lock."""
    if plan.config.storage is None:
        with FileLock(plan.folder / "turn.lock"):
            yield
        return
    backend: Any = study._storage  # noqa: SLF001
    with _database_lock(getattr(backend, "_backend", backend).engine, study.study_name):
        yield


@contextmanager
def alive(plan: Plan, study: optuna.Study, trial: optuna.Trial) -> Iterator[None]:
    """Show that a trial is running: by a lock beside a journal, and by a heartbeat in a database."""
    if plan.config.storage is None:
        with _trial_lock(plan, trial.number):
            yield
        return
    backend, key = cast(Any, study._storage), trial._trial_id  # noqa: SLF001
    backend.record_heartbeat(key)  # a trial that has never had one would never be found stale
    with get_heartbeat_thread(key, backend):
        yield


def _trial_lock(plan: Plan, number: int) -> FileLock:
    return FileLock(plan.folder / ".running" / f"{number}.lock", timeout=0)


def recover(plan: Plan, study: optuna.Study) -> None:
    """Fail the trials of dead workers, whatever their host was called."""
    optuna.storages.fail_stale_trials(study)
    for trial in study.get_trials(deepcopy=False, states=[TrialState.RUNNING]):
        with suppress(optuna.exceptions.UpdateFinishedTrialError, ValueError, Timeout):
            if plan.config.storage is None:
                with _trial_lock(plan, trial.number):
                    study.tell(trial.number, state=TrialState.FAIL)
            elif "worker" not in trial.user_attrs or Process(*trial.user_attrs["worker"]).dead:
                study.tell(trial.number, state=TrialState.FAIL)


def owed(plan: Plan, trials: list[FrozenTrial]) -> list[dict[str, Any]]:
    """The settings that were promised a trial and have none: the defaults, the user's, and those of killed trials."""
    had = [plan.trial(t.system_attrs.get("fixed_params", t.params)) for t in trials if t.state != TrialState.FAIL]
    killed = [t.params for t in trials if t.state == TrialState.FAIL and plan.trial(t.params).keys() <= t.params.keys()]
    return [params for params in (plan.defaults, *plan.given, *map(plan.trial, killed)) if params not in had]
