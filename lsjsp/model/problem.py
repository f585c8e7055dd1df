"""An instance together with the rules that apply to it."""

from dataclasses import dataclass
from functools import cached_property

from lsjsp.model.bounds import lower_bound
from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.instance import Instance
from lsjsp.model.lots import lots_needed
from lsjsp.model.ticks import Ticks, to_ticks
from lsjsp.model.values import Time, text

VARIANTS = ("basic", "shifts", "seqdep", "shifts_seqdep")


@dataclass(frozen=True)
class Problem:
    """What a solver is given. With `overtaking`, the lots of a job may change order between steps."""

    instance: Instance
    variant: str = "basic"
    overtaking: bool = False

    def __post_init__(self) -> None:
        if self.variant not in VARIANTS:
            raise InputError(f"unknown variant {show(self.variant)}; {suggest(self.variant, VARIANTS)}")
        needs = f"variant {self.variant} needs"
        if self.shifts and self.instance.shift_length is None:
            raise InputError(f"{needs} a shift_length, and the instance has none; set instance.shift_length")
        if self.seqdep:
            for machine in (step.machine for job in self.instance.jobs for step in job.operations):
                if machine not in self.instance.changeovers:
                    raise InputError(
                        f"{needs} changeovers, and machine {show(machine)} has none; add them, "
                        f"or use variant={'shifts' if self.shifts else 'basic'}"
                    )
        _ = self._ticks  # refuses times too large to be exact

    @property
    def shifts(self) -> bool:
        return self.variant.startswith("shifts")

    @property
    def seqdep(self) -> bool:
        return self.variant.endswith("seqdep")

    @cached_property
    def fingerprint(self) -> str:
        """The same for all problems with the same numbers and rules, whatever their names."""
        return self._ticks.fingerprint()

    @property
    def lower_bound(self) -> Time:
        """No schedule ends sooner."""
        return self._ticks.to_time(self._bound)

    @cached_property
    def why_infeasible(self) -> str | None:
        """Why the lots cannot fit a shift, if that can be seen without a search."""
        pairs = zip(self.instance.jobs, lots_needed(self._ticks), strict=True)
        short = [(job, need) for job, need in pairs if need.fewest is None or need.fewest > job.max_lots]
        if not short:
            return None
        shift = text(self.instance.shift_length or 0)
        job, need = max(short, key=lambda pair: pair[1].fewest or float("inf"))
        if need.fewest is None:
            return (
                f"not even one unit of job {job.name} fits a shift of {shift} with its setup; "
                "raise instance.shift_length"
            )
        message = f"job {job.name} cannot fit {job.demand} units in {job.max_lots} lots into shifts of {shift}"
        enough = [need.enough for _, need in short]
        if None not in enough and (sure := max(n or 0 for n in enough)) > need.fewest:
            message += f": it needs at least {need.fewest} lots, and {sure} fit after any changeover"
            return f"{message}; set instance.max_lots={sure}"
        return f"{message}: it needs {need.fewest} lots; set instance.max_lots={need.fewest}"

    @cached_property
    def _ticks(self) -> Ticks:
        return to_ticks(self.instance, self.shifts, self.seqdep, self.overtaking)

    @cached_property
    def _bound(self) -> int:
        return lower_bound(self._ticks)


def ticks_of(problem: Problem) -> Ticks:
    """The package's own door to a problem: what solvers compute on. It is no part of the public API."""
    return problem._ticks  # noqa: SLF001


def bound_of(problem: Problem) -> int:
    """The lower bound, in ticks."""
    return problem._bound  # noqa: SLF001


def rules_of(problem: Problem) -> dict[str, object]:
    """All that a problem adds to its instance, under the names of its arguments."""
    return {"variant": problem.variant, "overtaking": problem.overtaking}
