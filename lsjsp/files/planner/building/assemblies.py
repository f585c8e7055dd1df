"""Exploding a bill of material: each order gets jobs of its own for its components, to any depth."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from lsjsp.files.account import Account
from lsjsp.files.planner.building.drafts import Drafter
from lsjsp.files.planner.building.jobs import JobMaker, Made
from lsjsp.files.planner.building.materials import Bill, Position
from lsjsp.model import limits
from lsjsp.model.errors import at, show
from lsjsp.model.shop.assemblies import topological_order
from lsjsp.model.shop.job import Job

_ROOM_FOR_A_NUMBER = 10  # letters at the end of a name
_MOST_NAMED = 3


@dataclass(eq=False)
class _Node:
    """A node is a job that is being linked to others, with the `order` that it is made for."""

    made: Made
    order: Job
    demand: int
    needs: dict[str, int] = field(default_factory=dict)
    after: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.made.job.name


class _Want(NamedTuple):
    parent: _Node
    position: Position

    @property
    def units(self) -> int:
        return ceil(self.parent.demand * self.position.each)


def with_components(
    ordered: Sequence[Made], bill: Bill, drafter: Drafter, maker: JobMaker, account: Account
) -> list[Made]:
    """Return the ordered jobs, each followed by those for its components."""
    positions = [position for of_parent in bill.values() for position in of_parent.values()]
    if not positions:
        return list(ordered)
    items = [*bill, *(component for of_parent in bill.values() for component in of_parent)]
    with at(positions[0].record.table.place):
        parents_first = topological_order({item: list(bill.get(item, ())) for item in items}, "parts")[::-1]
    return _Explosion(bill, drafter, maker, account).run(ordered, parents_first)


class _Explosion:
    def __init__(self, bill: Bill, drafter: Drafter, maker: JobMaker, account: Account) -> None:
        self._bill = bill
        self._drafter = drafter
        self._maker = maker
        self._account = account
        self._wants = defaultdict[str, dict[_Node, Position]](dict)  # by item
        self._added: list[_Node] = []
        self._name_counts = Counter[str]()

    def run(self, ordered: Sequence[Made], parents_first: Sequence[str]) -> list[Made]:
        """Supply each item once all that want it are known."""
        nodes = [_Node(made, made.job, made.job.demand) for made in ordered]
        self._name_counts.update(node.name for node in nodes)
        items = set(parents_first)
        components = {item for of_parent in self._bill.values() for item in of_parent}
        by_item = defaultdict[str, list[_Node]](list)
        for node in nodes:
            by_item[node.name if node.name in items else node.made.draft.part].append(node)
        for item in parents_first:
            if not (item in components or by_item[item] or self._drafter.has_routing(item)):
                what = "these have components, but no routing and no order: "
                self._account.guess("components.unknown", what, show(item), otherwise="spell them as the routings do")
            self._supply(item, by_item[item])
        if self._added:
            self._account.note(
                f"the bill of material adds {len(self._added)} job(s) for components; no stock is counted"
            )
        places = {node.name: place for place, node in enumerate(nodes)}
        return [
            node.made._replace(job=replace(node.made.job, demand=node.demand, needs=node.needs, after=node.after))
            for node in sorted(nodes + self._added, key=lambda node: places[node.order.name])
            if node.demand
        ]

    def _supply(self, item: str, ordered: Sequence[_Node]) -> None:
        wants_by_order = defaultdict[_Node | None, list[_Want]](list)  # None has those that no order of the item is for
        for want in map(_Want._make, self._wants[item].items()):
            wants_by_order[next((node for node in ordered if _is_for(node, item, want.parent)), None)].append(want)
        added = [node for order, wants in wants_by_order.items() for node in self._new_jobs(item, order, wants)]
        for node in ordered:
            if None in wants_by_order and node not in wants_by_order:
                what = "these orders are for components, and are made on top of what the assemblies need: "
                self._account.guess("components.on_top", what, show(node.name), otherwise="delete them")
        for node in (*ordered, *added):
            if not node.demand or not self._bill.get(item):
                continue
            if node.made.draft.has_begun:
                what = "these are past their first step, so their components count as made: "
                self._account.guess("progress.components", what, show(node.name))
            else:
                self._want_components(item, node, Fraction(1))

    def _want_components(self, item: str, parent: _Node, each: Fraction) -> None:
        for component, position in self._bill[item].items():
            earlier = self._wants[component].get(parent)
            total = each * position.each + (earlier.each if earlier else 0)
            self._wants[component][parent] = position._replace(each=total)

    def _new_jobs(self, item: str, order: _Node | None, wants: Sequence[_Want]) -> list[_Node]:
        """Return the jobs that some wants of an item need. An order of that item is split if several want it."""
        if order:
            needed = sum(want.units for want in wants)
            self._compare(item, order, wants, needed)
            if len(wants) == 1 or order.demand < needed:
                for want in wants:
                    self._link(want, order, is_partly_made=order.demand < needed)
                return []
            order.demand -= needed
        elif not self._drafter.has_routing(item):
            self._without_routing(item, wants)
            return []
        return [node for want in wants if (node := self._component(item, want))]

    def _compare(self, item: str, order: _Node, wants: Sequence[_Want], needed: int) -> None:
        """Refuse an order of a component that is too small for its assemblies, and warn of one that is larger."""
        record, meaning, _ = wants[0].position
        if max(order.demand, order.made.draft.value("demand") or 0) < needed:
            parents = " and ".join(show(want.parent.name) for want in wants[:_MOST_NAMED])
            cause = f"{needed} of {show(item)} are needed for {parents}, but {order.demand} are ordered"
            raise record.error(meaning, f"{cause}; order more, or leave its quantity out")
        if order.demand > needed and record.column(meaning).header.key != "needs":
            what = "these are ordered, and the assemblies take their components out of that quantity: "
            self._account.guess("components.taken", what, show(order.name), otherwise="raise it")

    def _without_routing(self, item: str, wants: Sequence[_Want]) -> None:
        if not self._bill.get(item):
            what = "these components have no routing, and count as bought and in stock: "
            self._account.guess("bought_parts", what, show(item), otherwise="give them one")
            return
        self._account.note("these have no routing, so their components go straight into their parents: ", show(item))
        for want in wants:
            self._want_components(item, want.parent, want.position.each)

    def _component(self, item: str, want: _Want) -> _Node | None:
        order = want.parent.order
        draft = self._drafter.component(item, want.parent.made.draft)
        name = self._new_name(f"{order.name} {item}")
        made = self._maker.make(replace(draft, name=name), want.units) if draft else None
        if not made:
            what = "nothing is left to do for these components, so they count as in stock: "
            self._account.guess("states.components", what, show(item))
            return None
        weight = made.job.weight if made.draft.values("weight", "priority") else 0
        job = replace(made.job, release=max(made.job.release, order.release), weight=weight)
        node = _Node(made._replace(job=job), order, job.demand)
        self._added.append(node)
        limits.within(len(self._added), limits.OPERATIONS, "jobs or more for components", "plan fewer orders")
        self._link(want, node, is_partly_made=job.demand < want.units)
        return node

    def _new_name(self, wish: str) -> str:
        name = wish[: limits.NAME_LENGTH - _ROOM_FOR_A_NUMBER]
        self._name_counts[name] += 1
        while self._name_counts[name] > 1:
            name = f"{name} ({self._name_counts[name]})"
            self._name_counts[name] += 1
        return name

    def _link(self, want: _Want, component: _Node, is_partly_made: bool) -> None:
        """Let a parent take a component's units. The model counts only whole units that are all still to be made."""
        if is_partly_made or want.position.each.denominator > 1:
            what = "these are partly made, or needed in fractions, so their assemblies wait for all of them: "
            self._account.guess("components.whole", what, show(component.name))
            want.parent.after.append(component.name)
        else:
            want.parent.needs[component.name] = int(want.position.each)


def _is_for(node: _Node, item: str, parent: _Node) -> bool:
    """Tell whether an order of a component is named after it, or is a line of its parent's order."""
    order = node.made.draft.names.get("order")
    return node.name == item or (order is not None and order == parent.made.draft.names.get("order"))
