"""An experiment's runs, grouped by problem and solver, with one reference for each problem."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import fmean

from lsjsp.lab.store.records import PROBLEM, Record
from lsjsp.lab.store.references import Reference, References
from lsjsp.lab.store.yardstick import Yardstick
from lsjsp.model.errors import InvalidResultError
from lsjsp.model.values import exact, natural

BUDGET_KEYS = ("budget.seconds", "budget.evaluations", "threads")
_FAILURE_POINTS = 100.0


@dataclass
class Group:
    """One problem's runs, by solver."""

    label: str
    name: str  # the label, made unique
    runs: dict[str, list[Record]]
    yardstick: Yardstick | None  # None if the problem has no schedule and no bound
    warning: str = ""

    @property
    def best(self) -> Record | None:
        found = [record for records in self.runs.values() for record in solved(records)]
        return min(found, key=lambda record: record.metrics["makespan"], default=None)

    def gaps(self, solver: str) -> list[float]:
        return [self.yardstick.gap(r.metrics["makespan"]) for r in solved(self.runs[solver])] if self.yardstick else []

    def scores(self, solver: str) -> list[float]:
        """The gaps, with a run that has no schedule counted as far worse than any that has one."""
        gaps = self.gaps(solver)
        worst = max((gap for other in self.runs for gap in self.gaps(other)), default=0.0)
        return gaps + [worst + _FAILURE_POINTS] * (len(self.runs[solver]) - len(gaps))


@dataclass
class Runs:
    groups: list[Group]
    solvers: list[str]  # best first
    replaced: Counter[str]  # earlier attempts at the same run, by state

    @property
    def comparable(self) -> list[Group]:
        return [group for group in self.groups if group.best]

    def score(self, solver: str, groups: Iterable[Group]) -> list[float]:
        return [fmean(group.scores(solver)) for group in groups]


def solved(records: Iterable[Record]) -> list[Record]:
    return [record for record in records if record.state == "FINISHED" and "makespan" in record.metrics]


def group_runs(records: list[Record], references: References) -> Runs:
    """Of several attempts with one problem, solver and seed, the newest that finished counts."""
    names = _solver_names(records)
    attempts: dict[tuple[str, str, str], list[Record]] = defaultdict(list)
    everything: dict[str, list[Record]] = defaultdict(list)
    for record, solver in zip(records, names, strict=True):
        attempts[record.tags[PROBLEM], solver, record.params.get("seed", "")].append(record)
        everything[record.tags[PROBLEM]].append(record)
    counted: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    replaced: Counter[str] = Counter()
    for (problem, solver, _), tries in attempts.items():
        *earlier, latest = sorted(tries, key=lambda record: (record.state == "FINISHED", record.started))
        counted[problem][solver].append(latest)
        replaced.update(record.state for record in earlier)

    groups = [_group(key, dict(runs), everything[key], references) for key, runs in counted.items()]
    for key, group in zip(counted, groups, strict=True):
        twins = [everything[k][0] for k, other in zip(counted, groups, strict=True) if other.label == group.label]
        if len(twins) > 1:
            overtaking = [twin.params.get("variant.overtaking") == "true" for twin in twins]
            own = everything[key][0].params.get("variant.overtaking") == "true"
            group.name += f" [{key[:6]}]" if overtaking.count(own) > 1 else " overtaking" if own else ""
    runs = Runs(sorted(groups, key=lambda group: natural(group.name)), sorted(set(names), key=natural), replaced)
    runs.solvers.sort(key=lambda solver: _standing(runs, solver))
    return runs


def _standing(runs: Runs, solver: str) -> float:
    """The mean distance from each problem's best solver, which is fair to solvers that ran on different problems."""
    own = [group for group in runs.comparable if solver in group.runs]
    best = [min(fmean(group.scores(other)) for other in group.runs) for group in own]
    return (
        fmean(score - least for score, least in zip(runs.score(solver, own), best, strict=True))
        if own
        else float("inf")
    )


def _solver_names(records: list[Record]) -> list[str]:
    """Each run's solver label, with whichever settings differ among that solver's runs on one problem."""
    seen: dict[tuple[str, str, str], set[str]] = defaultdict(set)
    for record in records:
        for key, value in record.params.items():
            if key.startswith("solver.") or key in BUDGET_KEYS:
                seen[record.tags["solver"], record.tags[PROBLEM], key].add(value)
    varying: dict[str, set[str]] = defaultdict(set)
    for (solver, _, key), values in seen.items():
        varying[solver] |= {key} if len(values) > 1 else set()
    return [
        " ".join(
            [
                r.tags["solver"],
                *(f"{k.partition('.')[2] or k}={r.params.get(k)}" for k in sorted(varying[r.tags["solver"]])),
            ]
        )
        for r in records
    ]


def _group(fingerprint: str, runs: dict[str, list[Record]], records: list[Record], references: References) -> Group:
    label = max(records, key=lambda record: record.started).tags["problem"]
    sound = [record for record in records if record.state in ("FINISHED", "KILLED")]
    known = Reference()
    try:
        for record in sound:
            known = known.merged(_logged(record))
        known = known.merged(references.get(fingerprint))
    except InvalidResultError as error:
        return Group(label, label, runs, Yardstick.of(known), f"{label}: {error}.")
    found = solved(record for own in runs.values() for record in own)
    if len(found) == 1 and not known.proven and found[0].tags.get("gap_against") == "lower_bound":
        lone = found[0].metrics["makespan"] == float(known.makespan or 0)
        known = Reference(bound=known.bound) if lone else known  # a run is no yardstick for itself
    return Group(label, label, runs, Yardstick.of(known) if known != Reference() else None)


def _logged(record: Record) -> Reference:
    """All that one run knew: its own makespan and bound, and the reference that it was given."""
    value = {
        key: exact(record.metrics[key], key)
        for key in ("makespan", "lower_bound", "reference")
        if key in record.metrics
    }
    own = Reference(value.get("makespan"), record.name, "", value.get("lower_bound", 0), record.name)
    against, by = record.tags.get("gap_against"), record.tags.get("reference_by", "")
    given = Reference(
        value["reference"] if against in ("optimum", "best_known") else None,
        by,
        "",
        value["reference"] if against in ("optimum", "lower_bound") else 0,
        by,
    )
    return given.merged(own)
