"""A folder in the layout of a pack, as it is filled with runs that are cleaned of all that is private."""

import json
import logging
import re
import shutil
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from lsjsp.files import results
from lsjsp.files.disk import write_atomically
from lsjsp.lab.config.implied import INSTANCE_KEYS
from lsjsp.lab.config.shell import pasteable, words
from lsjsp.lab.config.spec import digest
from lsjsp.lab.sharing import layout
from lsjsp.lab.sharing.privacy import Scrubber, shared_record
from lsjsp.lab.tracking import reference
from lsjsp.lab.tracking.records import PROBLEM, Record
from lsjsp.lab.tracking.references import References
from lsjsp.model.errors import InputError, show
from lsjsp.version import VERSION

_tell = logging.getLogger("lsjsp").warning


class Draft:
    """An unfinished pack. Its problems' best known schedules come from the folder of `references`."""

    def __init__(self, folder: Path, references: Path, with_source: bool) -> None:
        self._folder = folder
        self._references = References(references, mending=False)
        self._with_source = with_source
        self._published: dict[str, dict[str, object]] = {}  # by experiment
        self._entries: list[dict[str, str | None]] = []  # one for each run

    def add_experiment(self, name: str, published: str = "{}") -> None:
        """Add an experiment with its published figures, unless it is there already."""
        self._published.setdefault(name, json.loads(published))

    def add_run(self, experiment: str, record: Record, run_folder: Path) -> None:
        """Add a run with the files in its folder. Only one without a schedule may lack them."""
        scrubber = Scrubber(record.params)
        target = self._folder / layout.RUNS / str(len(self._entries))
        write_atomically(target / layout.RECORD, json.dumps(vars(shared_record(record, scrubber))))
        files = _files_by_name(run_folder, record)
        entry: dict[str, str | None] = {"experiment": experiment, "instance": None, "solver": None}
        if results.RESULT in files and results.INSTANCE in files:
            for name in filter(layout.RUN_FILE.fullmatch, files):
                (target / name).parent.mkdir(exist_ok=True)
                shutil.copyfile(files[name], target / name)
            results.write_result(target, _shared_result(results.read_result(run_folder), scrubber))
            entry["instance"] = self._add_instance(run_folder)
            self._add_reference(run_folder, record)
            if self._with_source:
                entry["solver"] = self._add_source(record, files, scrubber)
        elif record.solved:
            raise InputError(f"the files of the run {show(record.name)} are gone; restore them, or delete that run")
        self.add_experiment(experiment)
        self._entries.append(entry)

    def close(self) -> int:
        """Write the manifest, and return the number of runs."""
        manifest = {
            "format_version": layout.FORMAT_VERSION,
            "lsjsp": VERSION,
            "experiments": self._published,
            "runs": self._entries,
        }
        write_atomically(self._folder / layout.MANIFEST, json.dumps(manifest, indent=1))
        return len(self._entries)

    def _add_instance(self, run_folder: Path) -> str:
        """Add a run's instance unless it is there already, and return its digest."""
        key = results.instance_digest(run_folder)
        file = self._folder / layout.INSTANCES / f"{key}.json"
        if not file.exists():
            write_atomically(file, (run_folder / results.INSTANCE).read_bytes())
        return key

    def _add_reference(self, run_folder: Path, record: Record) -> None:
        """Add the best known schedule of a run's problem, unless it is there already."""
        fingerprint = record.tags[PROBLEM]
        file = self._folder / layout.REFERENCES / f"{fingerprint}.json"
        if not re.fullmatch(layout.DIGEST, fingerprint) or file.exists():  # a stranger's tag could be a path
            return
        problem = results.read_problem(run_folder)
        known = self._references.get(problem.fingerprint, problem)
        if known.schedule:
            scrubber = Scrubber({})
            known = replace(known, value_by=scrubber(known.value_by), bound_by=scrubber(known.bound_by))
            reference.write(file, known, record.tags["problem"])

    def _add_source(self, record: Record, files: dict[str, Path], scrubber: Scrubber) -> str | None:
        """Add the source of a run's solver unless it is there already, and return its digest."""
        prefix = f"{results.SOURCE}/"
        source = {
            name.removeprefix(prefix): _shared_source(file, scrubber)
            for name, file in files.items()
            if name.startswith(prefix)
        }
        if not source:
            if "version.solver" in record.tags:
                _tell(f"Note: the store lacks the source of {record.tags['solver']}; a run's own folder may have it.")
            return None
        key = digest(source)
        for name, text in source.items():
            file = self._folder / layout.SOLVERS / key / name
            if not file.exists():
                write_atomically(file, text.encode(errors="surrogateescape"))
        return key


def _files_by_name(run_folder: Path, record: Record) -> dict[str, Path]:
    """Return a run's files by their paths from its folder. A link out of it could hand over any file of the user's."""
    files = {file.relative_to(run_folder).as_posix(): file for file in results.files_in(run_folder)}
    for name, file in files.items():
        if not file.resolve().is_relative_to(run_folder.resolve()):
            raise InputError(f"{name} of the run {show(record.name)} is a link out of its folder; put the file there")
    return files


def _shared_result(result: dict[str, Any], scrubber: Scrubber) -> dict[str, Any]:
    """Return a result without the places of the user's code and files, which mean nothing elsewhere."""
    command = words(str(result.get("command", "")))
    kept_words = [word for before, word in pairwise(["", *command]) if "--config-dir" not in (before, word)]
    kept_values = {key: value for key, value in result.items() if key not in ("config_dirs", INSTANCE_KEYS)}
    return dict(scrubber(kept_values)) | {"command": pasteable(map(scrubber, kept_words))}


def _shared_source(file: Path, scrubber: Scrubber) -> str:
    text = file.read_bytes().decode(errors="surrogateescape")
    clean = scrubber.config(text) if file.suffix in (".yaml", ".yml") else scrubber.code(text)
    if clean != text:
        _tell(f"Note: something that looks private was taken out of {file.name}; check that it still runs.")
    return clean
