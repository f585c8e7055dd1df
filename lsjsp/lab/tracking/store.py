"""The one module that knows MLflow.

MLflow takes seconds to import, so it is imported where it is used. Every failure of a store becomes a TrackingError.
"""

import hashlib
import json
import logging
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlparse

from filelock import BaseFileLock, FileLock
from platformdirs import user_cache_path

from lsjsp.lab.garbage import not_collecting_during_import
from lsjsp.lab.tracking.address import SQLITE, file_of, path_of, redacted, uri_of
from lsjsp.lab.tracking.connection import PROBE_SECONDS, diagnosis, probe_database
from lsjsp.lab.tracking.records import DEFAULTS, INSTANCE, Point, Record, now
from lsjsp.lab.tracking.relocation import ARTIFACTS, relocate
from lsjsp.model.errors import InputError, show, suggest

# MLflow reads these at import or at each request. Its own retries would take minutes to report a dead server.
os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
os.environ.setdefault("MLFLOW_LOGGING_LEVEL", "ERROR")
os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "1")
os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", "30")
os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")
os.environ.setdefault("MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR", "false")

TAG_LENGTH = 5000
_PARAM_LENGTH = 6000
_NAME_LENGTH = 250
_PAGE_SIZE = 1000
_EXPERIMENTS_PER_SEARCH = 500
_NOT_GENAI = {"mlflow.experimentKind": "custom_model_development"}

# By store and run id, for all runs that this process has seen. Asking MLflow again would take as long as the search.
_artifact_uris: dict[tuple[str, str], str] = {}


class TrackingError(InputError):
    """The store cannot be reached or used."""


class Store:
    """An MLflow store: an SQLite file, a database or a tracking server. Experiments and runs go by their ids."""

    def __init__(self, uri: str, create: bool = True) -> None:
        self.uri = uri
        self.file = file_of(uri)
        self._first_tags: dict[str | None, dict[str, str]] = {}  # of each begun run whose parameters have arrived
        if self.file and not create and not self.file.exists():
            raise TrackingError(f"there is no store at {self.file}; make a run first, or set tracking.uri")
        with self._guarded(), not_collecting_during_import("mlflow"):
            if self.is_server:
                _probe_server(uri)
            elif self.file and not self.file.exists():
                _create_database(self.file)
            self._client = _client(uri)

    @property
    def is_server(self) -> bool:
        """Tell whether the store is reached over HTTP."""
        return self.uri.startswith("http")

    # Experiments

    def experiments(self) -> dict[str, str]:
        """Return the ids of all experiments, by name."""
        return {found.name: found.experiment_id for found in self._paged(self._client.search_experiments)}

    def find(self, name: str | None, tags: Mapping[str, str]) -> tuple[str, str]:
        """Return an experiment's name and id. Without a name, it is the one with the newest run that has these tags."""
        ids = self.experiments()
        if name is None:
            newest = self._experiment_of_newest_run(list(ids.values()), tags)
            return next((name, key) for name, key in ids.items() if key == newest)
        if name not in ids:
            raise InputError(f"there is no experiment {show(name)}; {suggest(name, ids)}")
        return name, ids[name]

    def experiment(self, name: str) -> str:
        """Return the id of an experiment, which is made if need be."""
        from mlflow.exceptions import MlflowException

        with self._guarded():
            found = self._client.get_experiment_by_name(name)
            if found and found.lifecycle_stage == "active":
                return str(found.experiment_id)
            try:
                if found:
                    self._free_name(found)
                folder = None if self.is_server else (self._artifact_root / _short_digest(name)).as_uri()
                return str(self._client.create_experiment(name, folder, _NOT_GENAI))
            except MlflowException:  # another process may have been quicker
                found = self._client.get_experiment_by_name(name)
                if found is None:
                    raise
                return str(found.experiment_id)

    def experiment_tags(self, experiment: str) -> dict[str, str]:
        """Return an experiment's tags."""
        with self._guarded():
            return dict(self._client.get_experiment(experiment).tags)

    def tags_by_experiment(self) -> dict[str, dict[str, str]]:
        """Return the tags of all experiments, by id."""
        return {found.experiment_id: dict(found.tags) for found in self._paged(self._client.search_experiments)}

    def tag_experiment(self, experiment: str, key: str, value: str) -> None:
        """Set a tag of an experiment."""
        with self._guarded():
            self._client.set_experiment_tag(experiment, key, value)

    def untag_experiment(self, experiment: str, key: str) -> None:
        """Delete a tag of an experiment."""
        with self._guarded():
            self._client.delete_experiment_tag(experiment, key)

    def _experiment_of_newest_run(self, ids: list[str], tags: Mapping[str, str]) -> str:
        newest_runs = []
        with self._guarded():
            for start in range(0, len(ids), _EXPERIMENTS_PER_SEARCH):
                batch = ids[start : start + _EXPERIMENTS_PER_SEARCH]
                newest_runs += self._client.search_runs(batch, _filter(tags), max_results=1)
        if not newest_runs:
            raise InputError(f"the store {redacted(self.uri)} has no runs of a solver; make a run first")
        return str(max(newest_runs, key=lambda run: run.info.start_time).info.experiment_id)

    def _free_name(self, deleted: Any) -> None:
        """Rename a deleted experiment, which would block its name. It stays in the bin."""
        name = f"{deleted.name} (deleted, {deleted.experiment_id})"
        self._client.restore_experiment(deleted.experiment_id)
        self._client.rename_experiment(deleted.experiment_id, name)
        self._client.delete_experiment(deleted.experiment_id)
        logging.getLogger("lsjsp").warning(f"A deleted experiment had this name; it is now {name!r}.")

    # Writing runs

    def begin(self, experiment: str, record: Record) -> None:
        """Create a run with its tags and parameters, and give the record its id."""
        with self._guarded():
            run = self._client.create_run(experiment, record.started, _cut(record.tags), record.name[:_NAME_LENGTH])
            record.run_id = run.info.run_id
            _artifact_uris[self.uri, run.info.run_id] = run.info.artifact_uri
            self._client.log_batch(record.run_id, params=_params(record))
            if INSTANCE in record.tags:
                self._log_dataset(record)
        self._first_tags[record.run_id] = dict(record.tags)

    def end(self, record: Record, files: Iterable[Path] = (), root: Path | None = None) -> None:
        """Log a run's results, and its files by their place under `root`.

        The state comes last, so that a FINISHED run is whole. It is safe to do this again.
        """
        ended = record.ended or now()
        final_values = [(key, value, 0, ended) for key, value in record.metrics.items()]
        first_tags = self._first_tags.pop(record.run_id, None)
        # An outage may have come between the run's creation and its parameters.
        params = _params(record) if first_tags is None else []
        new_tags = dict(record.tags.items() - (first_tags or {}).items())
        self._log(record, [*final_values, *record.series], new_tags, params)
        with self._guarded():
            for file in files:
                subfolder = file.parent.relative_to(root).as_posix() if root and file.parent != root else None
                self._upload(record.run_id or "", file, subfolder)
            self._client.set_terminated(record.run_id, record.state, ended)

    def amend(self, record: Record, metrics: Mapping[str, float], tags: Mapping[str, str]) -> None:
        """Replace a run's final values. Of two values at one step MLflow shows the later, and keeps both."""
        time = max(now(), (record.ended or 0) + 1)  # the run's own clock may have been ahead
        self._log(record, [(key, value, 0, time) for key, value in metrics.items()], tags, params=[])

    def mark_killed(self, record: Record) -> None:
        """End a run whose process is gone."""
        with self._guarded():
            self._client.set_terminated(record.run_id, "KILLED")

    def _log(self, record: Record, points: Iterable[Point], tags: Mapping[str, str], params: list[Any]) -> None:
        from mlflow.entities import Metric, RunTag

        metrics = [Metric(key, value, time, step) for key, value, step, time in points]
        run_tags = [RunTag(key, value) for key, value in _cut(tags).items()]
        with self._guarded():
            self._client.log_batch(record.run_id, metrics, params, run_tags)  # which splits large batches

    def _log_dataset(self, record: Record) -> None:
        """Name the run's instance as its dataset, by which the UI can filter."""
        from mlflow.entities import Dataset, DatasetInput
        from mlflow.exceptions import MlflowException

        dataset = Dataset(record.params["instance.name"], record.tags[INSTANCE], "code", '{"tags": {}}')
        log_input = partial(self._client.log_inputs, record.run_id, [DatasetInput(dataset, [])])
        try:
            log_input()
        except MlflowException:  # another process has just made the dataset
            log_input()

    # Reading runs

    def records(
        self, experiment: str, tags: Mapping[str, str], state: str = "", ended_after: int = 0, page: int = _PAGE_SIZE
    ) -> Iterator[Record]:
        """Yield the runs that have these tags, newest first, without their histories."""
        search = partial(self._client.search_runs, [experiment], _filter(tags, state, ended_after))
        for run in self._paged(search, page):
            _artifact_uris[self.uri, run.info.run_id] = run.info.artifact_uri
            yield _record(run)

    def record(self, run_id: str) -> Record | None:
        """Return a run, or None if there is none of this id or it is deleted."""
        from mlflow.exceptions import MlflowException

        with self._guarded():
            try:
                run = self._client.get_run(run_id)
            except MlflowException as error:
                if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                    raise
                return None
        return _record(run) if run.info.lifecycle_stage == "active" else None

    def history(self, run_id: str, key: str) -> list[Point]:
        """Return the history of one of a run's metrics, in the order of its steps."""
        with self._guarded():
            points = self._client.get_metric_history(run_id, key)
        in_order = sorted(points, key=lambda point: (point.step, point.timestamp))
        return [(key, point.value, point.step, point.timestamp) for point in in_order]

    def _paged(self, search: Callable[..., Any], page_size: int = _PAGE_SIZE) -> Iterator[Any]:
        """Yield all results of one of MLflow's searches, page by page."""
        token = None
        while True:
            with self._guarded():
                page = search(max_results=page_size, page_token=token)
            yield from page
            token = page.token
            if not token:
                return

    # Runs' files

    def has_files(self, record: Record) -> bool:
        """Tell whether the store has any file of a run."""
        with self._guarded():
            folder = self._local_folder(record.run_id or "")
            return any(folder.glob("*")) if folder else bool(self._client.list_artifacts(record.run_id))

    def download(self, run_id: str, name: str, folder: Path) -> None:
        """Copy one of a run's files into the folder. An empty `name` stands for all of them."""
        from mlflow.store.artifact.artifact_repository_registry import get_artifact_repository

        with self._guarded():
            source = self._local_folder(run_id)
            if source is None:
                repository = get_artifact_repository(self._artifact_uri(run_id), tracking_uri=_url(self.uri))
                # The client's method would keep these threads for every run that it has seen.
                with repository.thread_pool:
                    repository.download_artifacts(name, str(folder))
            elif name:
                shutil.copy(source / name, folder)
            else:
                shutil.copytree(source, folder, dirs_exist_ok=True)

    def _upload(self, run_id: str, file: Path, subfolder: str | None) -> None:
        folder = self._local_folder(run_id)
        if folder is None:
            self._client.log_artifact(run_id, str(file), subfolder)
            return
        target = folder / (subfolder or "")
        target.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, target)

    def _artifact_uri(self, run_id: str) -> str:
        if (self.uri, run_id) not in _artifact_uris:
            _artifact_uris[self.uri, run_id] = self._client.get_run(run_id).info.artifact_uri
        return _artifact_uris[self.uri, run_id]

    def _local_folder(self, run_id: str) -> Path | None:
        """Return the folder of a run's files, if it is on this machine. Copying there is far quicker than MLflow."""
        if self.is_server:
            return None
        uri = self._artifact_uri(run_id)
        parts = urlparse(uri)
        if parts.netloc:  # a network share or another server, which MLflow reaches in its own way
            return None
        if parts.scheme == "mlflow-artifacts":  # its experiment was made through the UI, which serves our folder
            return self._artifact_root / parts.path.lstrip("/")
        return path_of(uri) if parts.scheme == "file" else None

    @property
    def _artifact_root(self) -> Path:
        outputs = self.file.parent if self.file else Path("outputs").resolve()
        return outputs / ARTIFACTS

    # The store as a whole

    def lock(self, purpose: str) -> BaseFileLock:
        """Return a lock that all this user's processes share, and all users of an SQLite file."""
        return FileLock(self.side_file(f"{purpose}.lock"))

    def side_file(self, ending: str) -> Path:
        """Return the path of a hidden file that belongs to this store: beside it, or in the user's cache."""
        if self.file:
            return self.file.with_name(f".{self.file.name}.{ending}")
        return user_cache_path("lsjsp", ensure_exists=True) / f".{_short_digest(redacted(self.uri))}.{ending}"

    def server_command(self, host: str, port: int, app_name: str) -> tuple[list[str], dict[str, str]]:
        """Return the command that serves this store with a plug-in's app, and the variables that it needs.

        The URI is among the variables, since it may hold a password and anyone can read a command line.
        """
        command = [sys.executable, "-m", "mlflow", "server", "--host", host, "--port", str(port), "--workers", "1"]
        command += ["--app-name", app_name, "--artifacts-destination", str(self._artifact_root)]
        return command, {"MLFLOW_BACKEND_STORE_URI": _url(self.uri), "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # MLflow passes on whatever its database and HTTP libraries raise
            raise TrackingError(f"cannot use the MLflow store {redacted(self.uri)}: {diagnosis(error)}") from None


def server_app(edit_page: Callable[[str], str], redirects: Mapping[str, Callable[[], str]]) -> Any:
    """Return MLflow's own ASGI app with its page edited, and with paths that each lead to an address."""
    from mlflow.server import app
    from mlflow.server.fastapi_app import create_fastapi_app

    page = Path(app.static_folder, "index.html").read_text(encoding="utf-8")
    app.view_functions["serve"] = lambda: (edit_page(page), {"Cache-Control": "no-store"})
    for path, address in redirects.items():
        app.add_url_rule(path, path, lambda address=address: app.redirect(address()))
    return create_fastapi_app(app)


@cache
def _client(uri: str) -> Any:
    file = file_of(uri)
    if file and file.exists():
        relocate(file)
    elif not uri.startswith((SQLITE, "http", "databricks")):
        probe_database(uri)  # MLflow would try a database for 100 s, whatever is wrong with it
    from mlflow.tracking import MlflowClient

    client = MlflowClient(_url(uri))
    logging.getLogger("alembic").setLevel(logging.ERROR)
    return client


def _probe_server(uri: str) -> None:
    """Raise at once if a server is down or refuses the password."""
    from mlflow.utils.credentials import get_default_host_creds
    from mlflow.utils.rest_utils import http_request

    credentials = get_default_host_creds(uri)
    reply = http_request(credentials, "/health", "GET", max_retries=0, timeout=PROBE_SECONDS, raise_on_status=False)
    if reply.status_code == 401:
        raise PermissionError("authentication failed")


def _create_database(file: Path) -> None:
    """Create a database aside and under a lock, so that neither a rival process nor a kill leaves half of one."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(file.with_name(f".{file.name}.lock")):
        if file.exists():
            return
        with tempfile.TemporaryDirectory(dir=file.parent, prefix=".new-") as folder:
            draft = Path(folder) / file.name
            client = _client(uri_of(draft))
            client._tracking_client.store.engine.dispose()  # noqa: SLF001  MLflow has no public way to close a file
            draft.replace(file)


def _url(uri: str) -> str:
    """Return a URI as SQLAlchemy wants it, which reads a file's path as part of a URL."""
    return SQLITE + quote(uri.removeprefix(SQLITE), safe="/:") if file_of(uri) else uri


def _short_digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _filter(tags: Mapping[str, str], state: str = "", ended_after: int = 0) -> str:
    """Return MLflow's filter for runs. The values are our own digests and numbers, never a user's text."""
    terms = [f"tags.`{key}` = '{value}'" for key, value in tags.items()]
    if state:
        terms.append(f"attributes.status = '{state}'")
    if ended_after:
        terms.append(f"attributes.end_time >= {ended_after}")
    return " and ".join(terms)


def _cut(tags: Mapping[str, str]) -> dict[str, str]:
    return {key: value[:TAG_LENGTH] for key, value in tags.items()}


def _params(record: Record) -> list[Any]:
    """Return the parameters that no tag holds, under keys that MLflow takes everywhere. Windows refuses a colon."""
    from mlflow.entities import Param

    defaults = _defaults(record.tags.get(DEFAULTS, "{}"))
    values: dict[str, str] = {}
    for given_key, value in record.params.items():
        if given_key in defaults:
            continue
        key = re.sub(r"[^\w/.\- ]", "_", given_key)
        while key in values:
            key += "_"
        values[key] = value[:_PARAM_LENGTH]
    return [Param(key, value) for key, value in values.items()]


@lru_cache(maxsize=32)
def _defaults(tag: str) -> dict[str, str]:
    """Return the parameters in the tag DEFAULTS, which most runs have in common."""
    return dict(json.loads(tag))


def _record(run: Any) -> Record:
    return Record(
        name=run.info.run_name,
        params=_defaults(run.data.tags.get(DEFAULTS, "{}")) | run.data.params,
        tags=run.data.tags,
        metrics=run.data.metrics,
        state=run.info.status,
        started=run.info.start_time,
        ended=run.info.end_time,
        run_id=run.info.run_id,
    )
