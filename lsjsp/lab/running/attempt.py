"""A run is written into a folder that may hold an earlier run, without losing anything."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from lsjsp.files import results
from lsjsp.files.ownership import MANIFEST, OwnFiles, move, new_subfolder
from lsjsp.lab.config.planner import tell
from lsjsp.lab.config.shell import near
from lsjsp.lab.tracking.outbox import PENDING
from lsjsp.model.errors import InputError


class Attempt:
    """A run writes into `folder`. That is its `home`, or a subfolder `attempt_N` while an earlier run is at home.

    `configs` names Hydra's saved configs, which belong to a run too. `inputs` are the files of the run's shop, and
    `plan` is what it starts from.
    """

    def __init__(
        self, home: Path, configs: Collection[str] = (), inputs: Iterable[Path] = (), plan: Path | None = None
    ) -> None:
        self.home = home
        self._configs = configs
        in_the_way = {file.resolve(): file for file in results.files_in(home)}
        inputs_in_the_way = [in_the_way[file.resolve()] for file in inputs if file.resolve() in in_the_way]
        if self._is_home_a_run():
            users_files = [file for file in inputs_in_the_way if file.name != results.INSTANCE]
        else:
            users_files = list(in_the_way.values())
        if users_files:
            name = near(users_files[0])
            raise InputError(f"this run would replace your file {name}; give hydra.run.dir another folder")
        starts_from_home = plan is not None and plan.resolve() in (home.resolve(), *in_the_way)
        self._needs_earlier_run = bool(inputs_in_the_way) or starts_from_home
        self.folder = new_subfolder(home, "attempt") if in_the_way else home

    def destination(self, has_finished_plan: bool) -> Path:
        """Return where the run will end up. Only a finished plan takes the place of an earlier plan."""
        if self.folder == self.home or has_finished_plan or self._earlier_result().get("makespan") is None:
            return self.home
        return self.folder

    def claim(self) -> None:
        """Note the files that the run has written so far as ours."""
        with OwnFiles(self.folder) as our_files:
            our_files.claim(self._files_of(self.folder))

    def conclude(self, destination: Path) -> None:
        """Move the run's files, which are now complete, to their destination."""
        self.claim()
        if destination != self.folder:
            self._clear_home()
            for file in (*reversed(self._files_of(self.folder)), self.folder / MANIFEST):  # result.json comes last
                move(file, self.home / file.relative_to(self.folder))
            _remove_empty_folders(self.folder)
        elif destination != self.home:
            tell(f"Note: {near(self.home)} keeps its earlier plan. This run's files are in {near(self.folder)}.")

    def _is_home_a_run(self) -> bool:
        has_marker = any((self.home / name).exists() for name in (MANIFEST, *self._configs))
        return has_marker or bool(self._earlier_result())

    def _clear_home(self) -> None:
        """Delete the earlier run, or move it aside whole if it is still needed or not all ours."""
        our_files = OwnFiles(self.home)
        files = self._files_of(self.home)
        is_unlogged = (self.home / PENDING).exists()
        if self._needs_earlier_run or is_unlogged or not all(map(our_files.is_ours, files)):
            aside = our_files.set_aside(file for file in (*files, self.home / MANIFEST) if file.exists())
            tell(f"Note: the earlier run in {near(self.home)} is now in {near(aside)}.")
        else:
            for file in files:
                our_files.remove(file)
        for name in (results.POINTS, results.SOURCE):
            _remove_empty_folders(self.home / name)

    def _files_of(self, folder: Path) -> list[Path]:
        others = (folder / name for name in (*self._configs, PENDING))
        return results.files_in(folder) + [file for file in others if file.exists()]

    def _earlier_result(self) -> dict[str, object]:
        try:
            return results.read_result(self.home)
        except InputError:
            return {}


def _remove_empty_folders(root: Path) -> None:
    for folder in sorted([root, *root.rglob("*")], reverse=True):
        with suppress(OSError):
            folder.rmdir()
