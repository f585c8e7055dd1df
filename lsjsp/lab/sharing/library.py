"""`lsjsp export FOLDER`: problems with their best known schedules, as plain files for other tools."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from lsjsp.files.disk import safe_name, write_atomically
from lsjsp.files.formats.json_writer import to_json
from lsjsp.files.schedules import write_schedule
from lsjsp.files.sheets.delimited import to_csv
from lsjsp.lab.config.implied import objective_overrides, rule_overrides
from lsjsp.lab.config.planner import Planner
from lsjsp.lab.config.schema import RunConfig
from lsjsp.lab.tracking.reference import Reference
from lsjsp.lab.tracking.references import References
from lsjsp.model.errors import InputError
from lsjsp.model.problem import Problem, rules_of
from lsjsp.model.schedules.schedule import Schedule

VALUES = "values.csv"
_COLUMNS = ("instance", "overrides", "value", "proven", "schedule")
_README = Path(__file__).with_name("library_readme.md")


@dataclass(frozen=True)
class Entry:
    """One problem, what is known of it, and the schedule of that value unless it was only published."""

    problem: Problem
    known: Reference
    schedule: Schedule | None
    is_planted: bool = False  # then each variant has a shop of its own

    @classmethod
    def of(cls, planner: Planner, config: RunConfig) -> "Entry":
        """Return the entry for the problem that a config describes."""
        problem = planner.problem(config)
        if problem.objective.measures:
            raise InputError("a front has no best schedule; give one objective")
        if planted := planner.planted_schedule(config):
            return cls(problem, planner.planted_optimum(config), planted, is_planted=True)
        known = References(Path(config.references), mending=False).get(problem.fingerprint, problem)
        return cls(problem, known, known.schedule_for(problem) if known.schedule else None)

    @property
    def overrides(self) -> str:
        """Return the keys that make this problem out of its instance's file."""
        rules = rule_overrides(rules_of(self.problem))
        return " ".join([f"variant={self.problem.variant}", *rules, *objective_overrides(self.problem.objective)])


def write_library(folder: Path, entries: Sequence[Entry]) -> list[Entry]:
    """Write each distinct problem once, and return those. Problems of one instance share its file."""
    names = _FileNames()
    instance_files: dict[str, str] = {}  # by content
    written: dict[tuple[str, str], Entry] = {}  # by instance file and overrides
    rows = []
    for entry in entries:
        instance = entry.problem.instance
        stem = f"{safe_name(instance.name)}_{entry.problem.variant}"
        content = to_json(instance)
        if content not in instance_files:
            instance_stem = stem if entry.is_planted else safe_name(instance.name)
            instance_files[content] = names.new(f"instances/{instance_stem}", ".json")
            write_atomically(folder / instance_files[content], content)
        instance_file = instance_files[content]
        if (instance_file, entry.overrides) in written:
            continue
        written[instance_file, entry.overrides] = entry
        schedule_file = ""
        if entry.schedule:
            schedule_file = names.new(f"schedules/{stem}", ".csv")
            write_schedule(entry.schedule, folder / schedule_file, instance)
        value = "" if entry.known.value is None else entry.known.value
        rows.append((instance_file, entry.overrides, value, str(entry.known.proven).lower(), schedule_file))
    write_atomically(folder / "README.md", _README.read_bytes())
    write_atomically(folder / VALUES, to_csv(_COLUMNS, rows))
    return list(written.values())


class _FileNames:
    """Gives out names that differ on every file system, also on one that ignores case."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, stem: str, suffix: str) -> str:
        """Return a name that has not been given out, with a number after the stem if need be."""
        name = next(name for name in _numbered(stem, suffix) if name.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name


def _numbered(stem: str, suffix: str) -> Iterator[str]:
    yield stem + suffix
    yield from (f"{stem}_{number}{suffix}" for number in count(2))
