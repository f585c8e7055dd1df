"""The program that changes a solution's lot sizes, and keeps its order and its machines.

Every variable is a change from the given solution, so 0 is feasible. A lot changes in packs, which are its job's
multiple, and an operation's end in mean lengths of an operation. The program keeps each pause and each part-filled
cycle as it is, and ignores resources. It keeps waits and deadlines, makes no further job tardy, and none earlier.
"""

import numpy as np

from lsjsp.solvers.core.compiled.jit import Array
from lsjsp.solvers.core.decoding.solution import Solution, mean_length
from lsjsp.solvers.core.running.run import Run
from lsjsp.solvers.linear.blocks import BlockProgram, Term
from lsjsp.solvers.linear.program import Program

_MEAN_END_WEIGHT = 0.01  # of the highest price; the mean end of an operation settles ties
_SHIFT_CHANGES_UP_TO = 100  # operations, up to which an integer program may move them to other shifts
_MOST_SHIFTS_MOVED = 2


class SizingModel:
    """The program for one solution, in which the lots of the mask `may_change` are free."""

    def __init__(self, run: Run, solution: Solution, may_change: Array, integer: bool) -> None:
        self._shop = shop = run.shop
        self._ticks = run.ticks
        self._solution = solution
        self._integer = integer
        self._time_unit = mean_length(shop, solution)
        self._blocks = BlockProgram()

        # By lot:
        jobs = shop.jobs[shop.lots["job"]]
        self._pack_size = jobs["lot_multiple"]
        removable_packs = (solution.sizes - jobs["smallest_lot"]) // self._pack_size
        addable_packs = np.maximum(0, jobs["largest_lot"] - solution.sizes) // self._pack_size
        self._least_change = np.where(may_change, -removable_packs, 0)
        self._most_change = np.where(may_change, addable_packs, 0)

        # By place in the order:
        order = solution.order
        options = shop.options[solution.choice[order]]
        self._ops = shop.operations[order]
        self._machine = options["machine"]
        self._is_outside = np.isin(self._machine, list(run.ticks.outside_machines))
        self._pack_time = options["rate"] * self._pack_size[self._ops["lot"]] / self._time_unit
        self._take = solution.start[order]  # when the operation takes its lot
        self._setup_start = self._take - solution.setup[order] if shop.has_detached_setups else self._take

        self._makespan_price = shop.prices.makespan + shop.machines["idle_price"].sum()
        if shop.prices.function:  # the program cannot see into that, and guesses that it favours short plans
            self._makespan_price = max(1, self._makespan_price)
        self._lot_column = self._add_lot_columns()
        self._end_column = self._add_end_columns()
        self._keep_demands()
        self._keep_machine_order()
        self._keep_routes()
        self._keep_supplies()
        if run.ticks.has_waits:
            self._keep_waits()
        self._keep_dates()
        if shop.must_fit_windows:
            self._keep_windows()
        self._add_objective()

    def program(self) -> Program:
        """Return the program. An integer one starts from the given solution."""
        return self._blocks.program(start_at_zero=self._integer)

    def sizes(self, values: list[float]) -> Array | None:
        """Return the lot sizes that a solver's values stand for, or None if they are the old ones or break a rule."""
        # The changes are rounded by their running total, so that they add up.
        running_totals = np.floor(np.cumsum(values[: len(self._lot_column)]) + 0.499)
        changes = np.diff(running_totals, prepend=0).astype(np.int64)
        within_limits = (self._least_change <= changes).all() and (changes <= self._most_change).all()
        keeps_demands = not np.bincount(self._shop.lots["job"], changes).any()
        if within_limits and keeps_demands and changes.any():
            return np.asarray(self._solution.sizes + changes * self._pack_size)
        return None

    def _add_lot_columns(self) -> Array:
        """Add and return a column for each lot, which costs the energy that a pack takes."""
        shop = self._shop
        pack_energy = shop.machines["busy_price"][self._machine] * self._pack_time
        costs = np.bincount(self._ops["lot"], pack_energy, len(shop.lots))
        return self._blocks.add_columns(costs, self._least_change, self._most_change, self._integer)

    def _add_end_columns(self) -> Array:
        """Add and return a column for each operation's end. The unused ones and `no_operation` share a fixed one."""
        shop = self._shop
        order = self._solution.order
        goal = self._ticks.goal
        highest_price = max(1, self._makespan_price, *goal.flow_time, *goal.tardiness, *goal.max_tardiness)
        costs = np.full(len(order), _MEAN_END_WEIGHT * highest_price / len(order))
        (fixed_column,) = self._blocks.add_columns(np.zeros(1), lower=0, upper=0)
        columns = np.full(len(shop.operations), fixed_column)
        columns[order] = self._blocks.add_columns(costs, lower=-self._solution.end[order] / self._time_unit)
        return columns

    def _start_change(self, places: Array | slice = slice(None)) -> list[Term]:
        """Return the change in the start of the operations at those places: that of the end, less the added work."""
        end_columns = self._end_column[self._solution.order[places]]
        lot_columns = self._lot_column[self._ops["lot"][places]]
        return [(end_columns, 1), (lot_columns, -self._pack_time[places])]

    def _limit_fall(self, terms: list[Term], slack: Array, equal: Array | bool = False) -> None:
        """Add a row for each slack: the sum of the terms falls by at most so many ticks, or exactly if `equal`."""
        self._blocks.add_rows(terms, -np.maximum(slack, 0) / self._time_unit, equal)

    def _keep_demands(self) -> None:
        for first_lot, lots in self._shop.jobs[["first_lot", "lots"]].tolist():
            self._blocks.add_row(self._lot_column[first_lot : first_lot + lots], np.ones(lots), 0, equal=True)

    def _keep_machine_order(self) -> None:
        shop = self._shop
        order = self._solution.order
        by_machine = np.argsort(self._machine, kind="stable")
        same_machine = np.diff(self._machine[by_machine]) == 0
        previous = np.full(len(order), shop.no_operation)
        previous[by_machine[1:][same_machine]] = order[by_machine[:-1][same_machine]]
        previous[self._is_outside] = shop.no_operation
        gapless = shop.forbids_idling & (shop.operations["stage"][previous] == self._ops["stage"])
        slack = np.where(gapless, 0, self._setup_start - self._solution.end[previous])
        self._limit_fall([*self._start_change(), (self._end_column[previous], -1)], slack, equal=gapless)

    def _keep_routes(self) -> None:
        self._keep_waiting(slice(None), self._ops["before"], self._ops["lag"])

    def _keep_waiting(self, places: Array | slice, sources: Array, lags: Array) -> None:
        """Let the operations at those places take their lots no earlier than a lag after their sources end."""
        slack = self._take[places] - self._solution.end[sources] - lags
        self._limit_fall([*self._start_change(places), (self._end_column[sources], -1)], slack)

    def _keep_waits(self) -> None:
        """Let no lot take its next step later after its arrival than it may, nor one under way later than now."""
        stage_waits = [step.longest_wait for route in self._ticks.routes for step in route.steps]
        longest_waits = np.array([-1 if wait is None else wait for wait in stage_waits])[self._ops["stage"]]
        places = np.flatnonzero(longest_waits >= 0)
        sources = self._ops["before"][places]
        waits = self._take[places] - self._solution.end[sources] - self._ops["lag"][places]
        earlier_start = [(columns, -factors) for columns, factors in self._start_change(places)]
        self._limit_fall([*earlier_start, (self._end_column[sources], 1)], longest_waits[places] - waits)

    def _keep_dates(self) -> None:
        """Keep each job to its deadline, and to its due date as far as it does now and a price asks for that."""
        ticks = self._ticks
        goal = ticks.goal
        if not (ticks.has_deadlines or any(goal.tardy_jobs) or any(goal.earliness)):
            return
        is_last = self._ops["after"] == self._shop.no_operation
        last_operations = self._solution.order[is_last]
        carriers = self._shop.jobs["carrier"][self._ops["job"][is_last]]
        for job in ticks.last_routes.values():
            operations = last_operations[carriers == job]
            columns = self._end_column[operations]
            ends = self._solution.end[operations]
            due = goal.due[job]
            deadline = ticks.routes[job].deadline
            if deadline is not None:
                self._limit_fall([(columns, -1)], deadline - ends)
            if goal.tardy_jobs[job] and ends.max() <= due:
                self._limit_fall([(columns, -1)], due - ends)
            if goal.earliness[job]:
                latest = [ends.argmax()]
                self._limit_fall([(columns[latest], 1)], ends[latest] - due)

    def _keep_supplies(self) -> None:
        """Let each lot keep taking its units from the supplier's lots that cover it now."""
        shop = self._shop
        solution = self._solution
        place_of = np.zeros(len(shop.operations), np.int64)
        place_of[solution.order] = np.arange(len(solution.order))
        first_operations = shop.lots["first_operation"].astype(np.int64)
        last_operations = first_operations + shop.lots["steps"] - 1
        first_places = place_of[first_operations]
        completions = solution.end[last_operations]

        waits = []
        links = shop.links[: len(shop.links) // 2]  # the second half lists them again
        for units, fixed, lag, supplier, taker in links[["units", "fixed", "lag", "supplier", "taker"]].tolist():
            supplier_lots = self._used_lots(supplier, sorted_by=completions)
            taker_lots = self._used_lots(taker, sorted_by=first_places)
            made = solution.sizes[supplier_lots].cumsum()
            needed = fixed + units * solution.sizes[taker_lots].cumsum()
            last_covering = made.searchsorted(needed[needed <= made[-1]])  # a supplier's lot, for each of the taker's
            first = 0
            for k, last in enumerate(last_covering.tolist()):
                lots = np.concatenate([supplier_lots[: last + 1], taker_lots[: k + 1]])
                surplus_per_unit = np.where(np.arange(len(lots)) <= last, 1, -units)
                surplus = made[last] - needed[k]
                self._blocks.add_row(self._lot_column[lots], self._pack_size[lots] * surplus_per_unit, -surplus)
                for lot in supplier_lots[first : last + 1]:
                    waits.append((first_places[taker_lots[k]], last_operations[lot], lag))
                first = last
        if waits:
            places, sources, lags = np.array(waits).T
            self._keep_waiting(places, sources, lags)

    def _used_lots(self, job: int, sorted_by: Array) -> Array:
        jobs = self._shop.jobs
        lots = jobs["first_lot"][job] + np.arange(jobs["lots"][job])
        used = lots[self._solution.sizes[lots] > 0]
        return used[np.argsort(sorted_by[used], kind="stable")]

    def _keep_windows(self) -> None:
        """Keep each operation within its window, or in a small integer program within a shift nearby."""
        shop = self._shop
        places = np.flatnonzero(~self._is_outside)
        order = self._solution.order[places]
        setup_start = self._setup_start[places]
        shift_length = max(1, shop.shift_length)
        opens = setup_start // shift_length * shift_length
        closes = opens + shift_length
        for machine, windows in enumerate(self._ticks.calendars):
            on_machine = self._machine[places] == machine
            if windows and on_machine.any():
                spans = np.array(list(windows.until(self._solution.makespan)))
                current = spans[:, 0].searchsorted(setup_start[on_machine], "right") - 1
                opens[on_machine], closes[on_machine] = spans[current].T

        after_opening = self._start_change(places)
        before_closing: list[Term] = [(self._end_column[order], -1)]
        if self._integer and not shop.has_calendars and len(order) <= _SHIFT_CHANGES_UP_TO:
            costs = np.zeros(len(order))
            shifts_moved = self._blocks.add_columns(costs, -_MOST_SHIFTS_MOVED, _MOST_SHIFTS_MOVED, integer=True)
            after_opening.append((shifts_moved, -shift_length / self._time_unit))
            before_closing.append((shifts_moved, shift_length / self._time_unit))
        self._limit_fall(after_opening, setup_start - opens)
        self._limit_fall(before_closing, closes - self._solution.end[order])

    def _add_objective(self) -> None:
        """Price the makespan, each job's flow time and tardiness, and the largest tardiness."""
        shop = self._shop
        last_operations = self._solution.order[self._ops["after"] == shop.no_operation]
        jobs = shop.operations["job"][last_operations]
        self._price_time_past(last_operations, np.zeros_like(jobs), np.array([self._makespan_price]), moments=0)
        self._price_time_past(last_operations, jobs, shop.jobs["flow_price"], moments=0)
        self._price_time_past(last_operations, jobs, shop.jobs["tardiness_price"], moments=shop.jobs["due"][jobs])
        worst_late = shop.jobs["max_tardiness_price"][jobs]
        dated = np.flatnonzero(worst_late)
        due = shop.jobs["due"][jobs[dated]]
        self._price_time_past(last_operations[dated], np.zeros_like(dated), worst_late.max(keepdims=True), moments=due)

    def _price_time_past(self, operations: Array, groups: Array, prices: Array, moments: Array | int) -> None:
        """Add a priced column for each group: the longest that one of its operations ends past its moment."""
        if not prices.any():
            return
        time_past = self._solution.end[operations] - moments
        longest = np.zeros(len(prices), np.int64)
        np.maximum.at(longest, groups, time_past)
        columns = self._blocks.add_columns(prices, lower=-longest / self._time_unit)
        self._limit_fall([(columns[groups], 1), (self._end_column[operations], -1)], longest[groups] - time_past)
