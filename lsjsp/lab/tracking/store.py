"""The one module that knows MLflow."""

import hashlib
import logging
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlparse

from filelock import BaseFileLock, FileLock
from platformdirs import user_cache_path

from lsjsp.lab.garbage import not_collecting_during_import
from lsjsp.lab.tracking.address import SQLITE, file_of, path_of, redacted
from lsjsp.lab.tracking.connection import PROBE_SECONDS, diagnosis, knock
from lsjsp.lab.tracking.records import INSTANCE, Record, now
from lsjsp.lab.tracking.relocation import ARTIFACTS, relocate
from lsjsp.model.errors import InputError, show, suggest

# Read by MLflow at import or at each request. Its own retries would take minutes to report a dead server.
os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
os.environ.setdefault("MLFLOW_LOGGING_LEVEL", "ERROR")
os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "1")
os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", "30")
os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")
os.environ.setdefault("MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR", "false")

_CLASSIC_VIEW = {"mlflow.experimentKind": "custom_model_development"}  # or the UI opens its GenAI pages
TAG_LENGTH = 5000
_PAGE = 1000
_IDS = 500  # experiments in one search
_homes: dict[tuple[str, str], str] = {}  # of the artifacts of the runs that were found, by store and id


class TrackingError(InputError):
    """The store cannot be reached or used."""


class Store:
    """An MLflow store or server."""

    def __init__(self, uri: str, create: bool = True) -> None:
        self.uri = uri
        self.file = file_of(uri)
        self._sent: dict[str | None, dict[str, str]] = {}  # by run: its first tags, once its parameters have arrived
        if self.file and not create and not self.file.exists():
            raise TrackingError(f"there is no store at {self.file}; make a run first, or set tracking.uri")
        with self._guarded(), not_collecting_during_import("mlflow"):
            if self.is_server:
                self._probe()
            elif self.file and not self.file.exists():
                self._create(self.file)
            self._client = _client(uri)

    @property
    def is_server(self) -> bool:
        return self.uri.startswith("http")

    def experiments(self) -> dict[str, str]:
        """Ids by name."""
        pages = self._paged(lambda token: self._client.search_experiments(max_results=_PAGE, page_token=token))
        return {found.name: found.experiment_id for found in pages}

    def find(self, name: str | None, tags: Mapping[str, str]) -> tuple[str, str]:
        """An experiment's name and id. Without a name, of the one that has the newest run with these tags."""
        known = self.experiments()
        if name is None:
            ids, newest = list(known.values()), []
            with self._guarded():
                for i in range(0, len(ids), _IDS):
                    newest += self._client.search_runs(ids[i : i + _IDS], _filter(tags), max_results=1)
            if not newest:
                raise InputError(f"the store {redacted(self.uri)} has no runs of a solver; make a run first")
            wanted = max(newest, key=lambda run: run.info.start_time).info.experiment_id
            return next((name, key) for name, key in known.items() if key == wanted)
        if name not in known:
            raise InputError(f"there is no experiment {show(name)}; {suggest(name, known)}")
        return name, known[name]

    def experiment(self, name: str) -> str:
        """The id of an experiment, made if need be."""
        from mlflow.exceptions import MlflowException

        with self._guarded():
            found = self._client.get_experiment_by_name(name)
            if found and found.lifecycle_stage == "active":
                return str(found.experiment_id)
            try:
                if found:
                    self._free_name(found)
                return str(self._client.create_experiment(name, self._artifact_folder(name), _CLASSIC_VIEW))
            except MlflowException:  # another process may have been quicker
                if (found := self._client.get_experiment_by_name(name)) is None:
                    raise
                return str(found.experiment_id)

    def experiment_tags(self, experiment: str) -> dict[str, str]:
        with self._guarded():
            return dict(self._client.get_experiment(experiment).tags)

    def tag_experiment(self, experiment: str, key: str, value: str) -> None:
        with self._guarded():
            self._client.set_experiment_tag(experiment, key, value)

    def untag_experiment(self, experiment: str, key: str) -> None:
        with self._guarded():
            self._client.delete_experiment_tag(experiment, key)

    def begin(self, experiment: str, record: Record) -> None:
        """Create the run, and give `record` its id."""
        with self._guarded():
            run = self._client.create_run(experiment, record.started, _short(record.tags), record.name[:250])
            record.run_id = run.info.run_id
            _homes[self.uri, run.info.run_id] = run.info.artifact_uri
            self._client.log_batch(record.run_id, params=_params(record))
            if INSTANCE in record.tags:
                self._log_dataset(record)
        self._sent[record.run_id] = dict(record.tags)

    def _log_dataset(self, record: Record) -> None:
        from mlflow.entities import Dataset, DatasetInput
        from mlflow.exceptions import MlflowException

        dataset = Dataset(record.params["instance.name"], record.tags[INSTANCE], "code", '{"tags": {}}')
        inputs = partial(self._client.log_inputs, record.run_id, [DatasetInput(dataset, [])])
        try:
            inputs()
        except MlflowException:  # another process has just made the dataset
            inputs()

    def end(self, record: Record, files: Iterable[Path] = (), root: Path | None = None) -> None:
        """Log results, and files by their place under `root`.

        The state comes last, so that a FINISHED run is whole. Safe to repeat.
        """
        ended = record.ended or now()
        points = [*((key, value, 0, ended) for key, value in record.metrics.items()), *record.series]
        # An outage may have come between the run's creation and its parameters.
        sent = self._sent.pop(record.run_id, None)
        tags = dict(record.tags.items() - (sent or {}).items())
        self._log(record, points, tags, _params(record) if sent is None else [])
        with self._guarded():
            for file in files:
                inner = file.parent.relative_to(root).as_posix() if root and file.parent != root else None
                if home := self._local_home(record.run_id or ""):
                    (place := home / (inner or "")).mkdir(parents=True, exist_ok=True)
                    shutil.copy(file, place)
                else:
                    self._client.log_artifact(record.run_id, str(file), inner)
            self._client.set_terminated(record.run_id, record.state, ended)

    def amend(self, record: Record, metrics: Mapping[str, float], tags: Mapping[str, str]) -> None:
        """Replace final values. Of two values at one step MLflow shows the later, and keeps both."""
        time = max(now(), (record.ended or 0) + 1)  # the run's own clock may have been ahead
        self._log(record, [(key, value, 0, time) for key, value in metrics.items()], tags, [])

    def _log(
        self, record: Record, points: Iterable[tuple[str, float, int, int]], tags: Mapping[str, str], params: list[Any]
    ) -> None:
        from mlflow.entities import Metric, RunTag

        metrics = [Metric(key, value, time, step) for key, value, step, time in points]
        with self._guarded():  # the client splits large batches
            self._client.log_batch(record.run_id, metrics, params, [RunTag(*pair) for pair in _short(tags).items()])

    def mark_killed(self, record: Record) -> None:
        with self._guarded():
            self._client.set_terminated(record.run_id, "KILLED")

    def records(
        self, experiment: str, tags: Mapping[str, str], state: str = "", ended_after: int = 0, page: int = _PAGE
    ) -> Iterator[Record]:
        """Newest first."""
        wanted = _filter(tags, state, ended_after)
        pages = self._paged(
            lambda token: self._client.search_runs([experiment], wanted, max_results=page, page_token=token)
        )
        for run in pages:
            _homes[self.uri, run.info.run_id] = run.info.artifact_uri
            yield _record(run)

    def _paged(self, fetch: Callable[[str | None], Any]) -> Iterator[Any]:
        token = None
        while True:
            with self._guarded():
                page = fetch(token)
            yield from page
            if not (token := page.token):
                return

    def record(self, run_id: str) -> Record | None:
        """None if there is no such run, or it is deleted."""
        from mlflow.exceptions import MlflowException

        with self._guarded():
            try:
                run = self._client.get_run(run_id)
            except MlflowException as error:
                if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                    raise
                return None
        return _record(run) if run.info.lifecycle_stage == "active" else None

    def history(self, run_id: str, key: str) -> list[tuple[str, float, int, int]]:
        """A trace, as in `Record.series`."""
        with self._guarded():
            points = self._client.get_metric_history(run_id, key)
        return [(key, p.value, p.step, p.timestamp) for p in sorted(points, key=lambda p: (p.step, p.timestamp))]

    def has_files(self, record: Record) -> bool:
        with self._guarded():
            home = self._local_home(record.run_id or "")
            return any(home.glob("*")) if home else bool(self._client.list_artifacts(record.run_id))

    def download(self, run_id: str, name: str, folder: Path) -> None:
        """Copy one of a run's files into the folder. An empty `name` stands for all of them."""
        from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

        with self._guarded():
            home = self._local_home(run_id)
            if home is None:
                repository = get_artifact_repository(self._home(run_id), tracking_uri=_url(self.uri))
                # The client's method would keep these threads for every run that it has seen.
                with repository.thread_pool:
                    repository.download_artifacts(name, str(folder))
            elif name:
                shutil.copy(home / name, folder)
            else:
                shutil.copytree(home, folder, dirs_exist_ok=True)

    def lock(self, purpose: str) -> BaseFileLock:
        """Return a lock that all this user's processes share, and all users of an SQLite file."""
        return FileLock(self.side_file(f"{purpose}.lock"))

    def side_file(self, ending: str) -> Path:
        """Return the path of a hidden file that belongs to this store: beside it, or in the user's cache."""
        folder = self.file.parent if self.file else user_cache_path("lsjsp", ensure_exists=True)
        store = self.file.name if self.file else hashlib.sha256(redacted(self.uri).encode()).hexdigest()[:12]
        return folder / f".{store}.{ending}"

    def _home(self, run_id: str) -> str:
        """Return the URI of a run's files."""
        if (self.uri, run_id) not in _homes:
            _homes[self.uri, run_id] = self._client.get_run(run_id).info.artifact_uri
        return _homes[self.uri, run_id]

    def _local_home(self, run_id: str) -> Path | None:
        """Return the folder of a run's files, if it is on this machine. Copying there is far quicker than MLflow."""
        if self.is_server:
            return None
        uri = self._home(run_id)
        parts = urlparse(uri)
        if parts.netloc:  # a network share or another server, which MLflow reaches in its own way
            return None
        if parts.scheme == "mlflow-artifacts":  # its experiment was made through the UI, which serves our folder
            return self._artifact_root() / parts.path.lstrip("/")
        return path_of(uri) if parts.scheme == "file" else None

    def ui_command(self, port: int) -> tuple[list[str], dict[str, str]]:
        """The command and environment that serve this store on loopback. Anyone can read a command line."""
        options = ["--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
        options += ["--artifacts-destination", str(self._artifact_root())]
        environment = {"MLFLOW_BACKEND_STORE_URI": _url(self.uri), "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
        return [sys.executable, "-m", "mlflow", "server", *options], os.environ | environment

    def _artifact_root(self) -> Path:
        return (self.file.parent if self.file else Path("outputs").resolve()) / ARTIFACTS

    def _artifact_folder(self, name: str) -> str | None:
        return (
            None
            if self.is_server
            else (self._artifact_root() / hashlib.sha256(name.encode()).hexdigest()[:12]).as_uri()
        )

    def _free_name(self, deleted: Any) -> None:
        """A deleted experiment blocks its name. It stays in the bin, under another."""
        name = f"{deleted.name} (deleted, {deleted.experiment_id})"
        self._client.restore_experiment(deleted.experiment_id)
        self._client.rename_experiment(deleted.experiment_id, name)
        self._client.delete_experiment(deleted.experiment_id)
        logging.getLogger("lsjsp").warning(f"A deleted experiment had this name; it is now {name!r}.")

    def _probe(self) -> None:
        from mlflow.utils.credentials import get_default_host_creds
        from mlflow.utils.rest_utils import http_request

        credentials = get_default_host_creds(self.uri)
        reply = http_request(credentials, "/health", "GET", max_retries=0, timeout=PROBE_SECONDS, raise_on_status=False)
        if reply.status_code == 401:
            raise PermissionError("authentication failed")

    @staticmethod
    def _create(file: Path) -> None:
        """Aside and under a lock: neither a rival process nor a kill can leave half a database."""
        file.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(file.with_name(f".{file.name}.lock")):
            if not file.exists():
                with tempfile.TemporaryDirectory(dir=file.parent, prefix=".new-") as folder:
                    draft = Path(folder) / file.name
                    _client(SQLITE + draft.as_posix())._tracking_client.store.engine.dispose()  # noqa: SLF001
                    draft.replace(file)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # MLflow passes on whatever its database and HTTP libraries raise
            raise TrackingError(f"cannot use the MLflow store {redacted(self.uri)}: {diagnosis(error)}") from None


@cache
def _client(uri: str) -> Any:
    if (file := file_of(uri)) and file.exists():
        relocate(file)
    elif not uri.startswith((SQLITE, "http", "databricks")):
        knock(uri)  # MLflow would try a database for 100 s, whatever is wrong with it
    from mlflow.tracking import MlflowClient

    client = MlflowClient(_url(uri))
    logging.getLogger("alembic").setLevel(logging.ERROR)
    return client


def _url(uri: str) -> str:
    """SQLAlchemy reads a file's path as part of a URL."""
    return SQLITE + quote(uri.removeprefix(SQLITE), safe="/:") if file_of(uri) else uri


def _filter(tags: Mapping[str, str], state: str = "", ended_after: int = 0) -> str:
    """The values are our own digests and numbers, never a user's text."""
    terms = [f"tags.`{key}` = '{value}'" for key, value in tags.items()]
    terms += [f"attributes.status = '{state}'"] if state else []
    return " and ".join(terms + ([f"attributes.end_time >= {ended_after}"] if ended_after else []))


def _params(record: Record) -> list[Any]:
    """Under keys that MLflow takes on every system: on Windows it refuses a colon."""
    from mlflow.entities import Param

    values: dict[str, str] = {}
    for given, value in record.params.items():
        key = re.sub(r"[^\w/.\- ]", "_", given)
        while key in values:
            key += "_"
        values[key] = value[:6000]
    return [Param(*pair) for pair in values.items()]


def _short(tags: Mapping[str, str]) -> dict[str, str]:
    return {key: value[:TAG_LENGTH] for key, value in tags.items()}


def _record(run: Any) -> Record:
    info, data = run.info, run.data
    return Record(
        info.run_name,
        data.params,
        data.tags,
        data.metrics,
        [],
        info.status,
        info.start_time,
        info.end_time,
        info.run_id,
    )
