"""Gathering runs into a pack: from our store, or from someone's outputs folder."""

import json
import logging
import re
import shutil
import sqlite3
import tempfile
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from lsjsp.files import results
from lsjsp.files.disk import write_atomically
from lsjsp.lab.config.implied import INSTANCE_KEYS
from lsjsp.lab.config.shell import pasteable, words
from lsjsp.lab.config.spec import digest
from lsjsp.lab.report.runs import experiments_named
from lsjsp.lab.sharing import layout
from lsjsp.lab.sharing.privacy import Scrubber
from lsjsp.lab.tracking import outbox, records, references
from lsjsp.lab.tracking.address import SQLITE
from lsjsp.lab.tracking.fronts import SCALE
from lsjsp.lab.tracking.records import Record
from lsjsp.lab.tracking.relocation import ARTIFACTS
from lsjsp.lab.tracking.store import Store
from lsjsp.model.errors import InputError, show
from lsjsp.version import VERSION

_DATABASE = "mlflow.db"
_TAGS = [records.FORMAT, records.CELL, records.PROBLEM, records.SHOP, records.CURVE, records.COUNTS, records.COLOUR]
_TAGS += [
    records.DIVISION,
    "problem",
    "solver",
    "status",
    "message",
    "gap_against",
    "hardware",
    SCALE,
    "mlflow.source.git.commit",
]
SHARED_TAG = re.compile("|".join([*map(re.escape, _TAGS), rf"{records.FRONT}(\.\d{{1,6}})?", r"version\.[\w-]{1,50}"]))
_say = logging.getLogger("lsjsp").warning


class _Pack:
    """A folder in the layout of a pack, as it is filled."""

    def __init__(self, folder: Path, known: Path, with_source: bool) -> None:
        self._folder, self._known, self._with_source = folder, known, with_source
        self._experiments: dict[str, dict[str, object]] = {}
        self._runs: list[dict[str, str | None]] = []

    def add_experiment(self, name: str, published: str = "{}") -> None:
        self._experiments.setdefault(name, json.loads(published))

    def add(self, experiment: str, record: Record, files: Path) -> None:
        scrubbed, home = Scrubber(record.params), self._folder / layout.RUNS / str(len(self._runs))
        entry: dict[str, str | None] = {"experiment": experiment, "instance": None, "solver": None}
        tags = {key: value for key, value in record.tags.items() if SHARED_TAG.fullmatch(key)}
        params = {key: scrubbed(value) for key, value in records.without_secrets(record.params).items()}
        shared = vars(replace(record, name=scrubbed(record.name), params=params, tags=scrubbed(tags), run_id=None))
        write_atomically(home / layout.RECORD, json.dumps(shared))
        by_name = {file.relative_to(files).as_posix(): file for file in results.files_in(files)}
        for name in (name for name, file in by_name.items() if not file.resolve().is_relative_to(files.resolve())):
            raise InputError(f"{name} of the run {show(record.name)} is a link out of its folder; put the file there")
        if results.RESULT in by_name and results.INSTANCE in by_name:
            for name in filter(layout.RUN_FILE.fullmatch, by_name):
                (home / name).parent.mkdir(exist_ok=True)
                shutil.copyfile(by_name[name], home / name)
            results.write_result(home, portable(results.read_result(files), scrubbed))
            entry["instance"] = self._instance(files, record)
            entry["solver"] = self._source(record, by_name, scrubbed) if self._with_source else None
        elif record.solved:
            raise InputError(f"the files of the run {show(record.name)} are gone; restore them, or delete that run")
        self.add_experiment(experiment)
        self._runs.append(entry)

    def close(self) -> int:
        manifest = {"format_version": layout.FORMAT_VERSION, "lsjsp": VERSION}
        manifest |= {"experiments": self._experiments, "runs": self._runs}
        write_atomically(self._folder / layout.MANIFEST, json.dumps(manifest, indent=1))
        return len(self._runs)

    def _instance(self, files: Path, record: Record) -> str:
        """With the first run of a problem comes its reference."""
        key = results.instance_digest(files)
        if not (file := self._folder / layout.INSTANCES / f"{key}.json").exists():
            write_atomically(file, (files / results.INSTANCE).read_bytes())
        name = f"{record.tags[records.PROBLEM]}.json"
        if (
            re.fullmatch(rf"{layout.DIGEST}\.json", name)
            and not (file := self._folder / layout.REFERENCES / name).exists()
        ):
            problem = results.read_problem(files)
            known = references.References(self._known, mending=False).get(problem.fingerprint, problem)
            known = replace(known, **Scrubber({})({"value_by": known.value_by, "bound_by": known.bound_by}))
            if known.schedule:
                references.write(file, known, record.tags["problem"])
        return key

    def _source(self, record: Record, files: dict[str, Path], scrubbed: Scrubber) -> str | None:
        source, prefix = {}, f"{results.SOURCE}/"
        for name in (name for name in files if name.startswith(prefix)):
            text = files[name].read_bytes().decode(errors="surrogateescape")
            clean = scrubbed.config(text) if name.endswith((".yaml", ".yml")) else scrubbed.code(text)
            if clean != text:
                _say(
                    f"Note: something that looks private was taken out of {Path(name).name}; check that it still runs."
                )
            source[name.removeprefix(prefix)] = clean
        if not source and "version.solver" in record.tags:
            _say(f"Note: the store lacks the source of {record.tags['solver']}; a run's own folder may have it.")
        for name, text in source.items():
            if not (file := self._folder / layout.SOLVERS / digest(source) / name).exists():
                write_atomically(file, text.encode(errors="surrogateescape"))
        return digest(source) if source else None


def portable(result: dict[str, object], scrubbed: Scrubber) -> dict[str, object]:
    """Return a result without the places of the user's code and files, which mean nothing elsewhere."""
    command = words(str(result.get("command", "")))
    kept = [word for before, word in pairwise(["", *command]) if "--config-dir" not in (before, word)]
    others = {key: value for key, value in result.items() if key not in ("config_dirs", INSTANCE_KEYS)}
    return dict(scrubbed(others)) | {"command": pasteable(map(scrubbed, kept))}


def write_pack(store: Store, names: str | None, known: Path, file: Path, with_source: bool) -> tuple[list[str], int]:
    """Returns the experiments' names, and the number of their runs."""
    experiments = experiments_named(store, names)
    with tempfile.TemporaryDirectory() as folder:
        pack = _Pack(Path(folder), known, with_source)
        for name, record in _finished(store, experiments, pack):
            with tempfile.TemporaryDirectory() as files:
                if store.has_files(record):
                    store.download(record.run_id or "", "", Path(files))
                pack.add(name, record, Path(files))
        if not (count := pack.close()):
            raise InputError(f"no run of a solver has ended in {show(names)}; name another, as experiment=NAME")
        layout.zipped(Path(folder), file)
    return list(experiments), count


def gather(outputs: Path, folder: Path) -> None:
    """Another outputs folder as a pack. It is only read, and no address in its store is followed."""
    outputs = outputs / "outputs" if (outputs / "outputs" / _DATABASE).is_file() else outputs
    pack = _Pack(folder, outputs / "references", with_source=True)  # whoever handed it over gave the source too
    for home, held in outbox.held(outputs):
        pack.add(held.experiment, held.record, home)
    if (outputs / _DATABASE).is_file():
        homes = {own.parent.name: own for own in (outputs / ARTIFACTS).glob("*/*/artifacts")}
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as aside:
            store = Store(SQLITE + _copied(outputs / _DATABASE, Path(aside)).as_posix())
            for name, record in _finished(store, store.experiments(), pack):
                home = homes.get(record.run_id or "", Path(aside, "none"))
                if home.exists() and not home.resolve().is_relative_to(outputs.resolve()):
                    raise InputError(f"{home} is a link out of the folder; put the files there")
                pack.add(name, record, home)
    if not pack.close():
        raise InputError(f"it has no runs of a solver; give a pack, or a folder with {_DATABASE} in it")


def _copied(database: Path, folder: Path) -> Path:
    try:
        original = sqlite3.connect(f"{database.resolve().as_uri()}?mode=ro", uri=True)
        with closing(original), closing(sqlite3.connect(folder / _DATABASE)) as copy:
            original.backup(copy)
    except sqlite3.Error as error:
        raise InputError(f"cannot read {database.name}: {error}; ask for a pack") from None
    return folder / _DATABASE


def _finished(store: Store, experiments: dict[str, str], pack: _Pack) -> Iterable[tuple[str, Record]]:
    """Oldest first, and with their traces."""
    for name, key in experiments.items():
        runs = list(store.records(key, records.OURS))[::-1]
        if running := sum(record.state == "RUNNING" for record in runs):
            _say(f"Note: {running} run(s) of {show(name)} have not ended, and are left out.")
        if next(store.records(key, {"pruned": "false"}), None):
            _say(f"Note: {show(name)} has trials of a study, which are left out; share its folder under studies.")
        if runs:
            pack.add_experiment(name, store.experiment_tags(key).get(records.PUBLISHED, "{}"))
        for record in (record for record in runs if record.state != "RUNNING"):
            traces = [key for key in record.metrics if key.startswith(records.TRACES)]
            record.series = [point for key in traces for point in store.history(record.run_id or "", key)]
            record.metrics = {key: value for key, value in record.metrics.items() if key not in traces}
            yield name, record
