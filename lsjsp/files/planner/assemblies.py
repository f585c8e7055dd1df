"""Exploding a bill of material: each order gets jobs of its own for its components, to any depth."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from lsjsp.files.account import Account
from lsjsp.files.planner.drafts import Draft, Drafter
from lsjsp.files.planner.materials import Bill, Position
from lsjsp.files.planner.row_values import factor, units
from lsjsp.model import limits
from lsjsp.model.errors import at, show
from lsjsp.model.shop.assemblies import topological_order
from lsjsp.model.shop.job import Job

Made = tuple[Draft, Job]


@dataclass(eq=False)
class _Node:
    """A job, and the `order` that it is made for."""

    draft: Draft
    job: Job
    order: Job
    needs: dict[str, int] = field(default_factory=dict)
    after: list[str] = field(default_factory=list)


class _Want(NamedTuple):
    parent: _Node
    position: Position

    @property
    def units(self) -> int:
        return ceil(self.parent.job.demand * self.position.each)


class Explosion:
    """`make` turns a draft and a quantity into a job, or into None if nothing is left to make."""

    def __init__(
        self, bill: Bill, drafter: Drafter, make: Callable[[Draft, int], Job | None], account: Account
    ) -> None:
        self._bill, self._drafter, self._make, self._account = bill, drafter, make, account
        self._wants = defaultdict[str, dict[_Node, Position]](dict)  # by item
        self._new: list[_Node] = []
        self._names = Counter[str]()

    def of(self, ordered: list[Made]) -> list[Made]:
        """Each order's components follow it."""
        users = defaultdict[str, list[str]](list, {parent: [] for parent in self._bill})
        for parent, name in ((parent, name) for parent, own in self._bill.items() for name in own):
            users[name].append(parent)
        nodes, by_item = [_Node(draft, job, job) for draft, job in ordered], defaultdict[str, list[_Node]](list)
        for node in nodes:
            by_item[node.job.name if node.job.name in users else node.draft.part].append(node)
        self._names.update(node.job.name for node in nodes)
        with at(next(own.row.table.place for lines in self._bill.values() for own in lines.values())):
            for item in topological_order({item: list(self._bill.get(item, ())) for item in users}, "parts")[::-1]:
                if not (users[item] or by_item[item] or self._drafter.has_routing(item)):
                    what = "these have components, but no routing and no order: "
                    self._account.guess("components", what, show(item), otherwise="spell them as the routings do")
                self._supply(item, by_item[item])
        if self._new:
            self._account.note(f"the bill of material adds {len(self._new)} job(s) for components; no stock is counted")
        place = {node.job.name: i for i, node in enumerate(nodes)}
        return [
            (node.draft, replace(node.job, needs=node.needs, after=node.after))
            for node in sorted(nodes + self._new, key=lambda node: place[node.order.name])
            if node.job.demand and node.draft.steps
        ]

    def _supply(self, item: str, ordered: list[_Node]) -> None:
        """All that want an item are known by now."""
        takers = defaultdict[_Node | None, list[_Want]](list)
        for want in map(_Want._make, self._wants[item].items()):
            takers[next((own for own in ordered if _is_for(own, item, want.parent)), None)].append(want)
        jobs = [job for own, wants in takers.items() for job in self._jobs(item, own, wants)]
        for spare in (own for own in ordered if None in takers and own not in takers):
            what = "these orders are for components, and are made on top of what the assemblies need: "
            self._account.guess("components", what, show(spare.job.name), otherwise="delete them")
        for node in (own for own in ordered + jobs if own.draft.steps and self._bill.get(item)):
            if self._drafter.has_begun(node.draft):
                what = "these are past their first step, so their components count as made: "
                self._account.guess("progress", what, show(node.job.name))
            else:
                self._pass_on(item, node, Fraction(1))

    def _pass_on(self, item: str, parent: _Node, each: Fraction) -> None:
        for name, position in self._bill[item].items():
            known = self._wants[name].get(parent)
            self._wants[name][parent] = position._replace(each=each * position.each + (known.each if known else 0))

    def _jobs(self, item: str, own: _Node | None, wants: list[_Want]) -> list[_Node]:
        """The new ones. An order of the item's `own` is split, if several want it."""
        if own:
            needed, (_, position) = sum(want.units for want in wants), wants[0]
            if max(own.job.demand, own.draft.value("demand", units) or 0) < needed:
                takers = " and ".join(show(want.parent.job.name) for want in wants[:3])
                cause = f"{needed} of {show(item)} are needed for {takers}, but {own.job.demand} are ordered"
                raise position.row.error(position.column, f"{cause}; order more, or leave its quantity out")
            if own.job.demand > needed and position.row.table.columns[position.column].header.key != "needs":
                what = "these are ordered, and the assemblies take their components out of that quantity: "
                self._account.guess("components", what, show(own.job.name), otherwise="raise it")
            if len(wants) == 1 or own.job.demand < needed:
                for want in wants:
                    self._link(want, own, whole=own.job.demand < needed)
                return []
            if own.job.demand == needed:
                own.draft = replace(own.draft, steps=[])
            else:
                own.job = replace(own.job, demand=own.job.demand - needed)
        elif not self._drafter.has_routing(item):
            self._without_routing(item, wants)
            return []
        return [node for want in wants if (node := self._component(item, want))]

    def _without_routing(self, item: str, wants: list[_Want]) -> None:
        if not self._bill.get(item):
            what = "these components have no routing, and count as bought and in stock: "
            self._account.guess("bought_parts", what, show(item), otherwise="give them one")
            return
        self._account.note("these have no routing, so their components go straight into their parents: ", show(item))
        for want in wants:
            self._pass_on(item, want.parent, want.position.each)

    def _component(self, item: str, want: _Want) -> _Node | None:
        order, draft = want.parent.order, self._drafter.component(item, want.parent.draft)
        self._names[name := f"{order.name} {item}"[: limits.NAME_LENGTH - 10]] += 1
        while self._names[name] > 1:
            self._names[name := f"{name} ({self._names[name]})"] += 1
        if not draft or not (job := self._make(draft := replace(draft, name=name), want.units)):
            what = "nothing is left to do for these components, so they count as in stock: "
            self._account.guess("states", what, show(item))
            return None
        job = replace(job, release=max(job.release, order.release), weight=draft.value("weight", factor) or 0)
        self._new.append(node := _Node(draft, job, order))
        limits.within(len(self._new), limits.OPERATIONS, "jobs or more for components", "plan fewer orders")
        self._link(want, node, whole=job.demand < want.units)
        return node

    def _link(self, want: _Want, supplier: _Node, whole: bool) -> None:
        """The material rule counts whole units that are all still to be made."""
        if whole or want.position.each.denominator > 1:
            what = "these are partly made, or needed in fractions, so their assemblies wait for all of them: "
            self._account.guess("components", what, show(supplier.job.name))
            want.parent.after.append(supplier.job.name)
        else:
            want.parent.needs[supplier.job.name] = int(want.position.each)


def _is_for(own: _Node, item: str, parent: _Node) -> bool:
    """Whether an order of a component is named after it, or is a line of its parent's order."""
    order = own.draft.names.get("order")
    return own.job.name == item or (order is not None and order == parent.draft.names.get("order"))
