"""`instance=planted`: shops whose least makespan is known, from a seed or from the fixed library."""

from dataclasses import replace

from lsjsp.instances.builtin import data_table
from lsjsp.instances.dice import Dice
from lsjsp.instances.planted.filling import SPARE, Filled, Filling, Interval, Machine, of_right_size
from lsjsp.instances.planted.shape import Shape
from lsjsp.instances.planted.shop import Planted, planted_from, setups_by_centre
from lsjsp.instances.working_week import SHIFT
from lsjsp.model.errors import InputError
from lsjsp.model.problem import VARIANTS
from lsjsp.model.values import as_choice, as_count

LIBRARY_SIZE = 36


def planted_shop(variant: str, number: int | None = None, **settings: object) -> Planted:
    """Return a shop of the library, or one with these `settings`, which are those of `Shape.of`.

    Without a number or settings, this is the library's first shop. Each variant has a different one.
    """
    as_choice(variant, "variant", VARIANTS)
    given = {key: value for key, value in settings.items() if value is not None}
    if given and number is not None:
        raise InputError(f"the library's shops are fixed; leave out instance.number or instance.{next(iter(given))}")
    if given:
        shape = Shape.of(**given)
        return _full_shop(f"planted{shape.suffix(given)}", shape, variant)
    number = as_count(1 if number is None else number, "instance.number", most=LIBRARY_SIZE)
    row = next(row for row in data_table("planted") if (row["number"], row["variant"]) == (str(number), variant))
    shape = Shape.of(
        seed=int(row["seed"]),
        operations=int(row["operations"]),
        machines=int(row["machines"]),
        lots=(int(row["least_lots"]), int(row["most_lots"])),
        route_length=int(row["route_length"]),
        setup_share=float(row["setup_share"]),
    )
    return _full_shop(f"planted{number:02}", shape, variant)


def _full_shop(name: str, shape: Shape, variant: str) -> Planted:
    """Return a shop whose machines work from time 0 to the makespan, and at least one of them without any break.

    That machine cannot do its work in less time: its changeovers are the cheapest, or else it has no setups at all.
    """
    shifts, seqdep = "shifts" in variant, "seqdep" in variant
    dice = Dice(f"planted {variant} {shape.seed}")
    setups = setups_by_centre(shape, shape.machines, seqdep, dice)
    spares = [0 if span.high else SPARE for span in setups]
    if SPARE in spares:
        spares[spares.index(SPARE)] = 0

    def fill_to(horizon: int) -> Filled:
        windows = [Interval(0, max(SHIFT, horizon))]
        if shifts:
            windows = [Interval(SHIFT * shift, SHIFT * (shift + 1)) for shift in range(horizon)]
        machines = [
            Machine(f"M{number + 1}", number, setups[number], list(windows), spares[number])
            for number in range(shape.machines)
        ]
        return Filling(shape, dice, every_lot=not seqdep).fill(machines)

    shift_count = shape.shifts_of_work(setups) / shape.machines
    filled = of_right_size(shape.operations, shift_count if shifts else shift_count * SHIFT, fill_to)
    planted = planted_from(name, filled, seqdep, dice)
    return replace(planted, instance=replace(planted.instance, shift_length=SHIFT if shifts else None))
