"""A policy for the Gymnasium environment, as a solver: lsjsp run --config-dir examples solver=greedy"""

from dataclasses import dataclass

import numpy as np

from lsjsp.gym import LEVELS, Observation, Policy


@dataclass
class Greedy(Policy):
    """Make all lots equal, and dispatch the one that can start first. A trained network would go here."""

    noise: float = 0.002

    def act(self, observation: Observation, rng: np.random.Generator) -> int:
        """Return an action. The first `LEVELS` actions weigh a lot, and each of the others dispatches a step."""
        is_allowed = observation["action_mask"]
        top_weight = LEVELS - 1
        if is_allowed[top_weight]:
            return top_weight
        starts = observation["options"][:, 0]
        noisy_starts = starts + self.noise * rng.standard_normal(len(starts))
        earliest_option = np.where(is_allowed[LEVELS:], noisy_starts, np.inf).argmin()
        return LEVELS + int(earliest_option)
