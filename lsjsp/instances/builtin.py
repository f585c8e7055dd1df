"""The instances that come with the package."""

import csv
from dataclasses import replace
from functools import cache
from pathlib import Path

from lsjsp.files.formats.jobshop import classic_instance
from lsjsp.files.instances import read_instance
from lsjsp.model.errors import InputError, show, suggest
from lsjsp.model.shop.instance import Instance
from lsjsp.model.values import as_count

DATA = Path(__file__).parent / "data"
NAMES = ("small", "large", "medium", "wide", "plant", "workshop", "factory")
_MODULUS = 2**31 - 1


def builtin_instance(name: str) -> Instance:
    """`small` and `large` from the thesis, or the generated `medium`, `wide`, `plant`, `workshop`, `factory`."""
    if name not in NAMES:
        raise InputError(f"unknown instance {show(name)}; {suggest(name, NAMES)}")
    instance = replace(read_instance(DATA / f"{name}.json"), from_file=False)
    return instance.override(demand=50) if name == "small" else instance


@cache
def data_table(name: str) -> list[dict[str, str]]:
    """Return the rows of a library's table of seeds."""
    with (DATA / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def taillard_instance(number: int) -> Instance:
    """One of the 80 job shops of E. Taillard (1993), made from its published seeds."""
    library = data_table("taillard")
    row = library[as_count(number, "instance.number", most=len(library)) - 1]
    jobs, machines = int(row["jobs"]), int(row["machines"])
    draw = _Lehmer(int(row["time_seed"]))
    times = [[draw(1, 99) for _ in range(machines)] for _ in range(jobs)]
    draw = _Lehmer(int(row["machine_seed"]))
    routes = []
    for job_times in times:
        route = list(range(machines))
        for here in range(machines):
            there = draw(here, machines - 1)
            route[here], route[there] = route[there], route[here]
        routes.append(list(zip(route, job_times, strict=True)))
    return classic_instance(row["name"], routes)


class _Lehmer:
    def __init__(self, seed: int) -> None:
        self._state = seed

    def __call__(self, low: int, high: int) -> int:
        self._state = self._state * 16807 % _MODULUS
        return low + self._state * (high - low + 1) // _MODULUS
