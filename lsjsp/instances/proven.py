"""`instance=proven`: small random shops whose optimum `milp` has proven in all four variants."""

from dataclasses import replace

from lsjsp.instances.builtin import data_table
from lsjsp.instances.generator import random_instance
from lsjsp.model.shop.instance import Instance
from lsjsp.model.values import as_count

_DEMANDS = (30, 50)


def proven_instance(number: int) -> Instance:
    """Return a shop of the library. Odd numbers are for development, and even ones for tests."""
    library = data_table("proven")
    number = as_count(number, "instance.number", most=len(library))
    row = {column: int(value) for column, value in library[number - 1].items()}
    route_length = (row["shortest_route"], row["longest_route"])
    shop = random_instance(row["jobs"], row["machines"], row["seed"], demands=_DEMANDS, route_length=route_length)
    return replace(shop, name=f"proven{number:02}")
