"""Reading a cell of the routings that may name several machines, a group of them, or a machine and who works it."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from lsjsp.files.account import setting
from lsjsp.files.planner.building.context import Context
from lsjsp.files.planner.name_lists import (
    between_choices,
    between_partners,
    choices_in,
    helper_kind,
    partners_in,
    split_numbering,
)
from lsjsp.files.tables import cell_name
from lsjsp.files.vocabulary import any_of, says, words_of
from lsjsp.model.errors import InputError, show

_NO_SEPARATOR = "add instance.separator=none"
_LONGEST_RANGE = 100  # machines


class Choice(NamedTuple):
    """A choice is one name for a machine, with the people and tools that are named beside it."""

    name: str
    helpers: Sequence[str] = ()


class MachineLists:
    """This tells a list of machines from a name with a comma in it. A name that is `listed` is never a list."""

    def __init__(
        self, cells: Collection[str], listed: Collection[str], helpers: Collection[str], context: Context
    ) -> None:
        self._listed = listed
        self._helpers = helpers
        self._separator = context.options.separator
        self._account = context.account
        self._known = list(dict.fromkeys([*listed, *(name for cell in cells for name in choices_in(cell))]))
        self._mentions = Counter(name for cell in (*cells, *listed) for name in set(choices_in(cell)))
        self._partner_mentions = Counter(partner for name in self._mentions for partner in set(partners_in(name)))
        self._choices: dict[str, list[Choice]] = {}

    def choices(self, cell: str) -> list[Choice]:
        """Return the machines in a cell, of which any one will do."""
        if cell not in self._choices:
            is_one_name = cell in self._listed or self._separator == "none"
            self._choices[cell] = [Choice(cell_name(cell))] if is_one_name else self._read(cell)
        return self._choices[cell]

    def _read(self, cell: str) -> list[Choice]:
        if members := self._members(cell):
            what = f"{show(cell)} is read as any of {', '.join(map(show, members))}"
            self._account.guess("machines.group", what, otherwise="list it in a table of machines", about=cell)
            return [Choice(member) for member in members]
        pieces = cell.split(self._separator) if self._separator else choices_in(cell)
        names = list(dict.fromkeys(cell_name(piece) for piece in pieces if piece.strip())) or [cell]
        helpers = [name for name in names if self._is_helper(name)]
        if self._separator:
            return [self._with_partners(name) for name in names]
        if 0 < len(helpers) < len(names) and re.search("[,;/]", cell):
            return [Choice(name, helpers) for name in names if name not in helpers]
        is_list = len(names) > 1 and self._is_list(cell, names)
        return [self._with_partners(name) for name in (names if is_list else [cell_name(cell)])]

    def _is_helper(self, name: str) -> bool:
        return name in self._helpers or bool(helper_kind(name))

    def _is_list(self, cell: str, names: Sequence[str]) -> bool:
        if all(self._mentions[name] > 1 for name in names) or _are_alike(names) or not re.search("[,/]", cell):
            self._account.note("read as lists of machines: ", show(cell), f"; if they are names, {_NO_SEPARATOR}.")
            return True
        if all(name[0].isupper() for name in names) and "/" not in cell:
            self._account.guess("machines.list", "read as lists of machines: ", show(cell), otherwise=_NO_SEPARATOR)
            return True
        mark = between_choices().findall(cell)[0]
        fix = setting("separator", mark.strip() if len(mark.strip()) == 1 and not mark.strip().isalpha() else mark)
        self._account.guess("machines.one", f"{show(cell)} is read as one machine", otherwise=f"add {fix}", about=cell)
        return False

    def _with_partners(self, name: str) -> Choice:
        """Return the machine in a name such as Router + Fitter, with the others as its helpers."""
        partners = [name] if name in self._listed else partners_in(name)
        if len(partners) == 1:
            self._doubt_joined_names(name)
            return Choice(name)
        machines = [partner for partner in partners if not self._is_helper(partner)] or partners[:1]
        known = [machine for machine in machines if self._mentions[machine]]
        if len(known) > 1 or (len(machines) > 1 and _are_alike(machines)):
            mark = between_partners().findall(name)[0]
            raise InputError(
                f"{show(name)} needs several machines at once, which cannot be planned. If any one of them will do, "
                f"add {setting('separator', mark.strip())}; if it is one machine's name, instance.separator=none"
            )
        if known or len(machines) == 1:
            machine = (known or machines)[0]
            return Choice(cell_name(machine), [partner for partner in partners if partner != machine])
        if "+" in name or any(self._partner_mentions[partner] > 1 for partner in partners):
            what = f"{show(name)} is read as one machine"
            self._account.guess("machines.one", what, otherwise="name the machine alone", about=name)
        return Choice(name)

    def _doubt_joined_names(self, name: str) -> None:
        """Warn of a new name, such as Saw-Drill, that is two known ones with something between them."""
        for gap in re.finditer(r"\W+", name) if name not in self._listed and len(choices_in(name)) == 1 else ():
            if name[: gap.start()] in self._mentions and name[gap.end() :] in self._mentions:
                fix = "put commas between the machines of which any one will do"
                self._account.guess("machines.one", f"{show(name)} is read as one machine", otherwise=fix, about=name)

    def _members(self, cell: str) -> list[str]:
        """Return the known machines that a cell such as Lathes, Any lathe, Lathe 1-3 or Lathe 1/2 stands for."""
        if says("all", cell):
            return [name for name in self._known if name != cell and not self._is_helper(name)]
        between = rf"\s*(?:[-–,;/+&]|\.\.|\b(?:{any_of('or', 'and', 'range')})\b)\s*"
        selection = re.search(rf"(?:\d+|\b[A-Z])(?:{between}(?:\d+|[A-Z]))+$", cell)
        if not selection and split_numbering(cell)[1]:
            return []
        words = words_of(cell[: selection.start()] if selection else cell)
        stem = "".join(word for word in words if not says("any_of_a_group", word))
        stems = {stem, stem.removesuffix("s"), stem.removesuffix("es"), stem.removesuffix("n")} - {""}
        numbered = ((*split_numbering(name), name) for name in self._known if name != cell)
        family = {number: name for kind, number, name in numbered if number and "".join(words_of(kind)) in stems}
        if selection:
            numbers = _numbers_in(selection[0])
            return [family[number] for number in numbers] if len(numbers) > 1 and family.keys() >= set(numbers) else []
        is_the_stem = any(words_of(split_numbering(name)[0]) == words for name in family.values())
        is_the_first = is_the_stem and family.keys().isdisjoint(["1", "01", "A"])  # as Saw is beside Saw 2
        return [] if is_the_first or (is_the_stem and len(family) == 1) else list(family.values())


def _numbers_in(selection: str) -> list[str]:
    """Return the numbers or letters in a text such as 1-3 or A/B."""
    ends = re.fullmatch(rf"(\d{{1,6}})\s*(?:[-–]|\.\.|{any_of('range')})\s*(\d{{1,6}})", selection)
    if ends and int(ends[2]) - int(ends[1]) < _LONGEST_RANGE:
        return [str(number).zfill(len(ends[1])) for number in range(int(ends[1]), int(ends[2]) + 1)]
    return re.findall(r"\d+|\b[A-Z]\b", selection)


def _are_alike(names: Sequence[str]) -> bool:
    stems = {split_numbering(name)[0] for name in names}
    return len(stems) == 1 and (all(stems) or all(map(str.isalnum, names)))
