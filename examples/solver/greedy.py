"""A policy for the Gymnasium environment, as a solver: lsjsp run --config-dir examples solver=greedy"""

from dataclasses import dataclass

import numpy as np

from lsjsp.gym import LEVELS, Observation, Policy


@dataclass
class Greedy(Policy):
    """Make all lots equal, and dispatch the one that can start first. A trained network would go here."""

    noise: float = 0.002

    def act(self, observation: Observation, rng: np.random.Generator) -> int:
        mask = observation["action_mask"]
        if mask[LEVELS - 1]:
            return LEVELS - 1
        starts = observation["options"][:, 0] + self.noise * rng.standard_normal(len(mask) - LEVELS)
        return LEVELS + int(np.where(mask[LEVELS:], starts, np.inf).argmin())
