"""The sampler and the pruner of a study, which the user may choose by Hydra's `_target_`.

They are built only from the file and the command line at hand. A study's storage holds their names, for people to read.
"""

import inspect
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import optuna
from hydra.errors import InstantiationException
from hydra.utils import get_object, instantiate
from optuna import pruners, samplers
from optuna.distributions import CategoricalDistribution

from lsjsp.lab.tuning.config import StudyConfig
from lsjsp.lab.tuning.space import SearchSpace
from lsjsp.model.errors import InputError, at, show, suggest
from lsjsp.model.values import as_count

_TARGET = "_target_"
_DEFAULT_SAMPLER = {
    _TARGET: "optuna.samplers.TPESampler",
    "n_startup_trials": 8,
    "multivariate": True,
    "group": True,
    "constant_liar": True,
}
_DEFAULT_PRUNER = {_TARGET: "optuna.pruners.WilcoxonPruner", "p_threshold": 0.1, "n_startup_steps": 4}
# Their seed orders one sequence of points, through which all workers go together.
_SEQUENCE_SAMPLERS = (samplers.GridSampler, samplers.QMCSampler)

# A study prints its own progress and errors.
optuna.logging.set_verbosity(optuna.logging.CRITICAL)
warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)


@dataclass(frozen=True)
class Strategy:
    """A strategy holds the configs of a sampler and a pruner, from which every worker builds its own."""

    sampler_config: dict[str, Any]
    pruner_config: dict[str, Any]
    seed: int

    @classmethod
    def of(cls, config: StudyConfig, space: SearchSpace) -> "Strategy":
        """Return the study's strategy. Both parts are built once, so that a mistake shows before any trial."""
        with at("sampler"):
            sampler_config = _checked(config.sampler, _DEFAULT_SAMPLER, samplers.BaseSampler)
            is_grid = issubclass(get_object(sampler_config[_TARGET]), samplers.GridSampler)
            if is_grid and "search_space" not in sampler_config:
                sampler_config["search_space"] = _grid_of(space)
        with at("pruner"):
            pruner_config = _checked(config.pruner, _DEFAULT_PRUNER, pruners.BasePruner)
        strategy = cls(sampler_config, pruner_config, config.seed)
        strategy.sampler(trial_number=0)
        strategy.pruner()
        return strategy

    @property
    def sampler_name(self) -> str:
        """Return the name of the sampler's class."""
        return str(self.sampler_config[_TARGET]).rpartition(".")[2]

    @property
    def pruner_name(self) -> str:
        """Return the name of the pruner's class."""
        return str(self.pruner_config[_TARGET]).rpartition(".")[2]

    @property
    def pairs_problems(self) -> bool:
        """Tell whether the pruner compares trials problem by problem. All others expect a learning curve."""
        return issubclass(get_object(self.pruner_config[_TARGET]), pruners.WilcoxonPruner)

    def sampler(self, trial_number: int) -> samplers.BaseSampler:
        """Return a sampler that begins at this trial, so that neither a resume nor a second worker repeats a draw."""
        with at("sampler"):
            return _built(self._seeded(self.sampler_config, trial_number))

    def pruner(self) -> pruners.BasePruner:
        """Return a new pruner."""
        with at("pruner"):
            return _built(self.pruner_config)

    def _seeded(self, config: Any, trial_number: int) -> Any:
        """Return a config in which every class that takes a seed has one, also a sampler inside another."""
        if not (isinstance(config, dict) and _TARGET in config):
            return config
        seeded = {key: self._seeded(value, trial_number) for key, value in config.items()}
        target = _imported(config[_TARGET], samplers.BaseSampler)
        if not inspect.isclass(target) or "seed" not in inspect.signature(target).parameters:
            return seeded
        seed = self.seed if config.get("seed") is None else as_count(config["seed"], "seed", least=0)
        if not issubclass(target, _SEQUENCE_SAMPLERS):
            seed = int(np.random.SeedSequence([seed, trial_number]).generate_state(1)[0])
        return seeded | {"seed": seed}


def _checked(given: Any, default: dict[str, Any], base: type) -> dict[str, Any]:
    """Return the config of a subclass of `base`. The default's arguments hold only for the default's class."""
    if given is None:
        return dict(default)
    if not isinstance(given, dict):
        raise InputError(f"expected a class under _target_, such as {default[_TARGET]}, not {show(given)}")
    target = given.get(_TARGET, default[_TARGET])
    chosen = _imported(target, base)
    if not (inspect.isclass(chosen) and issubclass(chosen, base)):
        raise InputError(f"{show(target)} is no subclass of Optuna's {base.__name__}; {_suggestion(target, base)}")
    return default | given if target == default[_TARGET] else dict(given)


def _imported(target: object, base: type) -> Any:
    try:
        return get_object(str(target))
    except (ImportError, ValueError):
        raise InputError(f"cannot import the _target_ {show(target)}; {_suggestion(target, base)}") from None


def _suggestion(target: object, base: type) -> str:
    module = samplers if base is samplers.BaseSampler else pruners
    names = [name for name in module.__all__ if name[0].isupper() and not name.startswith("Base")]
    given_name = str(target).rpartition(".")[2]
    return suggest(f"{module.__name__}.{given_name}", [f"{module.__name__}.{name}" for name in names])


def _built(config: dict[str, Any]) -> Any:
    try:
        return instantiate(config, _convert_="all")
    except InstantiationException as error:
        cause = str(error.__cause__ or error).partition("\n")[0].rstrip(".")
        raise InputError(f"cannot build {config[_TARGET]}: {cause}; see its arguments in Optuna's manual") from None


def _grid_of(space: SearchSpace) -> dict[str, list[Any]]:
    grid = {}
    for setting, distribution in space.distributions.items():
        if not isinstance(distribution, CategoricalDistribution):
            raise InputError(f"a grid needs choices, and {setting} has none; list its values, as choice(A,B)")
        grid[setting] = list(distribution.choices)
    return grid
