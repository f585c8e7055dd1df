"""A Gymnasium environment in which an agent sizes lots and then dispatches them, and a solver that follows a policy.

This module is public. It needs the extra `gym`.
"""

from abc import ABC, abstractmethod
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsjsp.model.errors import InputError, show
from lsjsp.model.problem import Problem, ticks_of
from lsjsp.model.result import Result
from lsjsp.solvers.editing.episode import LEVELS, Episode
from lsjsp.solvers.protocol import Budget, Listener

try:
    import gymnasium
except ModuleNotFoundError:
    raise InputError("lsjsp.gym needs Gymnasium; install this package with its extra, as '.[gym]'") from None

__all__ = ["LEVELS", "Environment", "Observation", "Policy"]

Observation = dict[str, NDArray[Any]]
"""An observation holds the `action_mask` and the tables of features, by name."""

_HIGHEST_FEATURE = 1e6
_INVALID_FACTOR = 10  # an invalid schedule's return is lower by so many times the size of its objective


class Environment(gymnasium.Env[Any, np.int64]):
    """An episode builds one schedule, and its rewards add up to minus the objective.

    First, each lot of a job that may be split gets one of the actions below `LEVELS`: its weight in the job's units,
    where 0 leaves it out. Then each further action stands for one step of a job on one machine, and dispatches the
    next lot there. A masked action is replaced by the first that is allowed.

    Made inside a solver, it joins that solver's run, and each episode counts as an evaluation.
    """

    def __init__(self, problem: Problem) -> None:
        if not isinstance(problem, Problem) or problem.objective.measures or not ticks_of(problem).routes:
            raise InputError("Environment takes a Problem with one objective, and with work to plan")
        self._episode = Episode(problem)
        self._paid = 0.0
        features: dict[str, gymnasium.Space[Any]] = {
            name: gymnasium.spaces.Box(-_HIGHEST_FEATURE, _HIGHEST_FEATURE, table.shape)
            for name, table in self._episode.features().items()
        }
        action_count = len(self._episode.mask)
        self.action_space = gymnasium.spaces.Discrete(action_count)
        self.observation_space = gymnasium.spaces.Dict(features, action_mask=gymnasium.spaces.MultiBinary(action_count))

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin an empty schedule. Nothing in an episode is random."""
        super().reset(seed=seed)
        self._episode.begin()
        self._paid = 0.0
        return self._observation(), {}

    def step(self, action: np.int64 | int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Take an action. The reward is minus the growth of the priced makespan, and at the end settles the rest."""
        episode = self._episode
        if not self.action_space.contains(action):
            raise InputError(f"an action is a whole number from 0 to {len(episode.mask) - 1}, not {show(action)}")
        if episode.is_over:
            raise InputError("the episode is over; call reset")
        was_masked = not episode.mask[action]
        episode.take(int(episode.mask.argmax() if was_masked else action))

        info: dict[str, Any] = {"was_masked": was_masked}
        cost = episode.makespan_cost
        if episode.is_over:
            cost, info["is_valid"] = episode.finish()
            cost += 0 if info["is_valid"] else _INVALID_FACTOR * max(1.0, abs(cost))
        reward = self._paid - cost
        self._paid = cost
        return self._observation(), reward, episode.is_over, False, info

    def action_masks(self) -> NDArray[np.bool_]:
        """Return which actions are allowed, under the name that libraries of masked learning look for."""
        return self._episode.mask.copy()

    def result(self) -> Result:
        """Return the best schedule of all episodes, as a solver's result."""
        return self._episode.joined.result()

    def _observation(self) -> Observation:
        features = self._episode.features()
        clipped = {name: table.clip(-_HIGHEST_FEATURE, _HIGHEST_FEATURE) for name, table in features.items()}
        return {"action_mask": self._episode.mask.astype(np.int8)} | {
            name: table.astype(np.float32) for name, table in clipped.items()
        }


class Policy(ABC):
    """A subclass is a solver: it plays episodes until the budget is spent, or one without a budget."""

    @abstractmethod
    def act(self, observation: Observation, rng: np.random.Generator) -> int:
        """Return the next action."""

    def solve(self, problem: Problem, budget: Budget, seed: int, progress: Listener) -> Result:
        """Return the best schedule of the episodes."""
        environment = Environment(problem)
        rng = np.random.default_rng(seed)
        for _ in range(1) if budget.unlimited else count():
            observation, _info = environment.reset()
            is_over = False
            while not is_over:
                observation, _reward, is_over, *_others = environment.step(self.act(observation, rng))
        return environment.result()
