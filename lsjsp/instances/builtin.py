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


def builtin_instance(name: str) -> Instance:
    """Return a shop that comes with the package.

    `small` and `large` are the thesis's, and `medium`, `wide`, `plant`, `workshop` and `factory` were generated.
    """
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
    """Return one of the 80 job shops of E. Taillard (1993), made from its published seeds."""
    library = data_table("taillard")
    row = library[as_count(number, "instance.number", most=len(library)) - 1]
    job_count = int(row["jobs"])
    machine_count = int(row["machines"])
    time_generator = _Lehmer(int(row["time_seed"]))
    machine_generator = _Lehmer(int(row["machine_seed"]))
    routes = []
    for _ in range(job_count):
        times = [time_generator.between(1, 99) for _ in range(machine_count)]
        machines = list(range(machine_count))
        for place in range(machine_count):
            other = machine_generator.between(place, machine_count - 1)
            machines[place], machines[other] = machines[other], machines[place]
        routes.append(list(zip(machines, times, strict=True)))
    return classic_instance(row["name"], routes)


class _Lehmer:
    """This is the generator of random numbers with which Taillard made his shops."""

    _MULTIPLIER = 16807
    _MODULUS = 2**31 - 1

    def __init__(self, seed: int) -> None:
        self._state = seed

    def between(self, low: int, high: int) -> int:
        self._state = self._state * self._MULTIPLIER % self._MODULUS
        return low + self._state * (high - low + 1) // self._MODULUS
