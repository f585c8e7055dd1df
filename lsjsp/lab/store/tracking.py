"""The one module that knows MLflow."""

import hashlib
import logging
import os
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from filelock import FileLock

from lsjsp.lab.store.records import SQLITE, Record, now, redacted
from lsjsp.model.errors import InputError

# Read by MLflow at import or at each request. Its own retries would take minutes to report a dead server.
os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
os.environ.setdefault("MLFLOW_LOGGING_LEVEL", "ERROR")
os.environ.setdefault("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "1")
os.environ.setdefault("MLFLOW_HTTP_REQUEST_TIMEOUT", "30")
os.environ.setdefault("MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT", "true")
os.environ.setdefault("MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR", "false")

_CLASSIC_VIEW = {"mlflow.experimentKind": "custom_model_development"}  # or the UI opens its GenAI pages
_PAGE = 1000
_PROBE_SECONDS = 4


class TrackingError(InputError):
    """The store cannot be reached or used."""


class Store:
    """An MLflow store or server."""

    def __init__(self, uri: str, create: bool = True) -> None:
        self.uri = uri
        self.file = Path(uri.removeprefix(SQLITE)) if uri.startswith(SQLITE) else None
        if self.file and not create and not self.file.exists():
            raise TrackingError(f"there is no store at {self.file}; make a run first, or set tracking.uri")
        with self._guarded():
            if self.is_server:
                self._probe()
            elif self.file and not self.file.exists():
                self._create(self.file)
            self._client = _client(uri)

    @property
    def is_server(self) -> bool:
        return self.uri.startswith("http")

    def experiments(self) -> dict[str, str]:
        """Ids by name. The one with the newest run comes first."""
        with self._guarded():
            found = {e.experiment_id: e.name for e in self._client.search_experiments() if e.name != "Default"}
            newest = self._client.search_runs(list(found), max_results=1) if found else []
        return {found[key]: key for key in [*(run.info.experiment_id for run in newest), *found]}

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

    def begin(self, experiment: str, record: Record) -> None:
        """Create the run, and give `record` its id."""
        from mlflow.entities import Param

        params = [Param(re.sub(r"[^\w/.\- :]", "_", key), value[:6000]) for key, value in record.params.items()]
        with self._guarded():
            run = self._client.create_run(experiment, record.started, _short(record.tags), record.name[:250])
            record.run_id = run.info.run_id
            self._client.log_batch(record.run_id, params=params)

    def end(self, record: Record, files: Iterable[Path] = ()) -> None:
        """Log results and files. The state comes last, so that a FINISHED run is whole. Safe to repeat."""
        from mlflow.entities import Metric, RunTag

        ended = record.ended or now()
        metrics = [Metric(key, value, ended, 0) for key, value in record.metrics.items()]
        metrics += [Metric(key, value, time, step) for key, value, step, time in record.series]
        tags = [RunTag(key, value) for key, value in _short(record.tags).items()]
        with self._guarded():
            self._client.log_batch(record.run_id, metrics=metrics, tags=tags)  # the client splits large batches
            for file in files:
                self._client.log_artifact(record.run_id, str(file))
            self._client.set_terminated(record.run_id, record.state, ended)

    def mark_killed(self, record: Record) -> None:
        with self._guarded():
            self._client.set_terminated(record.run_id, "KILLED")

    def records(
        self, experiment: str, tags: Mapping[str, str], state: str = "", ended_after: int = 0
    ) -> Iterator[Record]:
        """Newest first. The filter's values are our own digests and numbers, never a user's text."""
        terms = [f"tags.`{key}` = '{value}'" for key, value in tags.items()]
        terms += [f"attributes.status = '{state}'"] if state else []
        terms += [f"attributes.end_time >= {ended_after}"] if ended_after else []
        token = None
        while True:
            with self._guarded():
                page = self._client.search_runs([experiment], " and ".join(terms), max_results=_PAGE, page_token=token)
            yield from map(_record, page)
            if not (token := page.token):
                return

    def has_run(self, run_id: str) -> bool:
        from mlflow.exceptions import MlflowException

        with self._guarded():
            try:
                return bool(self._client.get_run(run_id).info.lifecycle_stage == "active")
            except MlflowException as error:
                if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                    raise
                return False

    def download(self, run_id: str, name: str, folder: Path) -> Path:
        with self._guarded():
            return Path(self._client.download_artifacts(run_id, name, str(folder)))

    def ui_command(self, port: int) -> tuple[list[str], dict[str, str]]:
        """The command and environment that serve this store on loopback."""
        options = ["--backend-store-uri", self.uri, "--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
        options += ["--artifacts-destination", str(self._artifact_root())]
        return [sys.executable, "-m", "mlflow", "server", *options], os.environ | {
            "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"
        }

    def _artifact_root(self) -> Path:
        return (self.file.parent if self.file else Path("outputs").resolve()) / "mlartifacts"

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
        http_request(credentials, "/health", "GET", max_retries=0, timeout=_PROBE_SECONDS, raise_on_status=False)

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
            cause = " ".join(str(error).split())
            if re.search("connection|timed? ?out|max retries", cause, re.IGNORECASE):
                cause = "it does not answer; start it, or set tracking.uri"
            raise TrackingError(redacted(f"cannot use the MLflow store {self.uri}: {cause[:300]}")) from None


@cache
def _client(uri: str) -> Any:
    from mlflow.tracking import MlflowClient

    client = MlflowClient(uri)
    logging.getLogger("alembic").setLevel(logging.ERROR)
    return client


def _short(tags: Mapping[str, str]) -> dict[str, str]:
    return {key: value[:5000] for key, value in tags.items()}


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
