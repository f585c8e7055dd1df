"""Adaptive large neighbourhood search, after Ropke and Pisinger (2006): lsjsp run --config-dir examples solver=alns"""

import math
import random
from dataclasses import dataclass

from lsjsp import Budget, Problem, Result, Solution


def random_job(solution: Solution, rng: random.Random) -> None:
    """Remove all lots of the job of a random operation."""
    solution.remove(solution.lots_of(solution.job[rng.choice(solution.order)]))


def critical_job(solution: Solution, rng: random.Random) -> None:
    """Remove all lots of a job on the critical path."""
    solution.remove(solution.lots_of(solution.job[rng.choice(solution.critical_path())]))


def critical_lots(solution: Solution, rng: random.Random) -> None:
    """Remove the lots of two operations on the critical path."""
    solution.remove(solution.lot[rng.choices(solution.critical_path(), k=2)])


@dataclass
class ALNS:
    """Remove some lots, put them back, and improve the result. A removal that gains is chosen more often."""

    heat: float = 0.005  # the first temperature, as a share of the objective
    reaction: float = 0.1  # how fast the weights follow the gains
    tries: int = 5  # times at which an insertion is priced
    moves: int = 2000  # of the local search after each repair
    slack: float = 0.005  # the first temperature of that local search

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: object) -> Result:
        """Destroy and repair until the solution ends the run, or 20 times without a budget."""
        rng = random.Random(seed)
        current = Solution(problem)
        weights = {random_job: 1.0, critical_job: 1.0, critical_lots: 1.0}
        for _ in range(20 if budget.unlimited else 10**12):
            (destroy,) = rng.choices(list(weights), list(weights.values()))
            candidate = current.copy()
            heads = candidate.heads
            destroy(candidate, rng)
            self.repair(candidate, heads[current.order].tolist(), rng)
            self.descend(candidate, rng)
            gain = current.evaluate() - candidate.evaluate()
            weights[destroy] += self.reaction * ((1.0 if gain > 0 else 0.1) - weights[destroy])
            temperature = self.heat * abs(current.evaluate()) * (1 - current.progress)
            if gain >= temperature * math.log(1 - rng.random()):
                current = candidate
        return current.result()

    def repair(self, solution: Solution, start_times: list[float], rng: random.Random) -> None:
        """Put the lots back, job by job, each at the best of a few times."""
        while len(solution.removed):
            lots = solution.peers_of(solution.removed[0])
            times = [0.0, *rng.choices(start_times, k=self.tries)]
            solution.insert(lots, times[solution.price_insertion(lots, times).argmin()])

    def descend(self, solution: Solution, rng: random.Random) -> None:
        """Change critical operations at random, and undo most of what makes the solution worse."""
        value, path = solution.evaluate(), solution.critical_path()
        for _ in range(self.moves):
            place, draw = rng.randrange(len(path)), rng.random()
            operation, lot = path[place], solution.lot[path[place]]
            if draw < 0.4:
                units = math.ceil(solution.sizes[lot] * rng.choice([1, rng.random() ** 3]))
                new_value = solution.move_units(lot, rng.choice(solution.peers_of(lot)), units)
            elif draw < 0.6 and len(options := solution.options_of(operation)) > 1:
                new_value = solution.change_machine(operation, rng.randrange(len(options)))
            else:
                earlier = path[max(0, place - rng.randint(1, 3))]
                new_value = solution.move(operation, int((solution.order == earlier).argmax()))
            temperature = self.slack * abs(value) * (1 - solution.progress)
            if new_value > value + temperature * rng.expovariate(1):
                solution.undo()
            else:
                value, path = new_value, solution.critical_path()
