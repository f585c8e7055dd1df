"""This is the one module that uses Hydra's private code. Check it first when Hydra is upgraded.

Hydra's public `compose` reads and merges every file again, which takes longer than a short run, and a launcher does
so for each job. So we give Hydra a loader with a memory. Its public `run_job` and its launchers also need a list of
callbacks, for which there is no public class.
"""

import copy
import pickle
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

from hydra._internal.callbacks import Callbacks
from hydra._internal.config_loader_impl import ConfigLoaderImpl, get_overrides_dirname
from hydra._internal.config_repository import ConfigRepository
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.hydra_config import HydraConfig
from hydra.errors import ConfigCompositionException
from hydra.plugins.config_source import ConfigResult
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from lsjsp.lab.config.overrides import key_of, parse

_MOST_REMEMBERED = 512
_FOLDER_KEYS = ("hydra.run.dir", "hydra.sweep.dir")
_T = TypeVar("_T")
# The memory belongs to the process, since a worker gets a new loader with each job.
_copiers: dict[tuple[object, ...], Callable[[], Any]] = {}


def remembered(key: tuple[object, ...], make: Callable[[], _T]) -> _T:
    """Return a new copy of what `make` returned for this key. Unpickling is far quicker than OmegaConf's copying."""
    if key not in _copiers:
        original = make()
        if len(_copiers) >= _MOST_REMEMBERED:
            _copiers.clear()
        try:
            _copiers[key] = partial(pickle.loads, pickle.dumps(original))
        except pickle.PicklingError:  # in a worker, Hydra has loaded the classes of its plug-ins twice
            _copiers[key] = partial(copy.deepcopy, original)
    return cast(_T, _copiers[key]())


class _CachingRepository(ConfigRepository):
    """This repository reads each file once for each `edition`."""

    def __init__(self, search_path: ConfigSearchPath, edition: str) -> None:
        super().__init__(search_path)
        self._edition = edition

    def __deepcopy__(self, _memo: object) -> "_CachingRepository":
        """Return a shallow copy. Hydra makes one for each composition, and only ever replaces its list of sources."""
        return copy.copy(self)

    @property
    def cache_key(self) -> tuple[str, ...]:
        return self._edition, *(source.full_path() for source in self.sources)

    def load_config(self, config_path: str) -> ConfigResult | None:
        return remembered((self.cache_key, config_path), partial(super().load_config, config_path))


class CachingLoader(ConfigLoaderImpl):
    """This loader composes once for each choice of groups, and applies the other overrides to a copy.

    Where the files `may_change`, as a user's do, it takes nothing from what an earlier loader has read.
    """

    repository: _CachingRepository

    def __init__(self, search_path: ConfigSearchPath, may_change: bool) -> None:
        super().__init__(search_path)
        self.repository = _CachingRepository(search_path, edition=uuid.uuid4().hex if may_change else "")

    def load_configuration(
        self,
        config_name: str | None,
        overrides: list[str],
        run_mode: RunMode,
        from_shell: bool = True,
        validate_sweep_overrides: bool = True,
    ) -> DictConfig:
        """Return the config that Hydra's own loader would."""
        choices = [override for override in overrides if not self.only_sets_value(override)]
        values = [parse(override) for override in overrides if override not in choices]
        compose = partial(
            super().load_configuration, config_name, choices, run_mode, from_shell, validate_sweep_overrides
        )
        config = remembered((self.repository.cache_key, config_name, run_mode, *choices), compose)
        try:
            self._apply_overrides_to_config(values, config)
        except OmegaConfBaseException as error:
            raise ConfigCompositionException(str(error)) from error
        _record_invocation(config.hydra, overrides)
        return config

    def load_sweep_config(self, master_config: DictConfig, sweep_overrides: list[str]) -> DictConfig:
        """Compose a job's config, with the folder that its sweep has settled on."""
        config = super().load_sweep_config(master_config, sweep_overrides)
        config.hydra.sweep.dir = master_config.hydra.sweep.dir
        config.hydra.output_subdir = master_config.hydra.output_subdir
        return config

    def only_sets_value(self, override: str) -> bool:
        """Tell whether an override has no say in how the config is composed."""
        key = key_of(override)
        steers_hydra = key.startswith("hydra") and key not in _FOLDER_KEYS
        names_group = "/" in key or "@" in key or self.repository.group_exists(key)
        return not (steers_hydra or names_group)


def _record_invocation(hydra: DictConfig, overrides: list[str]) -> None:
    """Fill in what Hydra notes about a composition, since the remembered one had only some of the overrides."""
    task_overrides = [parsed for parsed in map(parse, overrides) if not parsed.is_hydra_override()]
    hydra.overrides.task = [parsed.input_line for parsed in task_overrides]
    hydra.overrides.hydra = [override for override in overrides if parse(override).is_hydra_override()]
    style = hydra.job.config.override_dirname
    hydra.job.override_dirname = get_overrides_dirname(task_overrides, style.exclude_keys, style.item_sep, style.kv_sep)
    hydra.runtime.cwd = str(Path.cwd())


def hydra_context(loader: CachingLoader, config: DictConfig) -> HydraContext:
    """Return what Hydra needs to run a job, with the callbacks that the config names."""
    return HydraContext(loader, Callbacks(config))


@contextmanager
def as_current_config(config: DictConfig) -> Iterator[None]:
    """Let `${hydra:...}` refer to this config inside the block, although no job is running yet."""
    current = HydraConfig.instance()
    before = current.cfg
    current.set_config(config)
    try:
        yield
    finally:
        current.cfg = before
        OmegaConf.set_readonly(config.hydra, None)  # which set_config has set
