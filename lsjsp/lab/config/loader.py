"""Hydra's config loader, with a memory: composing a job's config would take longer than a short run."""

import copy
import pickle
import uuid
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

from hydra._internal.config_loader_impl import ConfigLoaderImpl, get_overrides_dirname
from hydra._internal.config_repository import ConfigRepository
from hydra.core.config_search_path import ConfigSearchPath
from hydra.errors import ConfigCompositionException
from hydra.plugins.config_source import ConfigResult
from hydra.types import RunMode
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException

from lsjsp.lab.config.overrides import key_of, parse

_MOST_KEPT = 512
_T = TypeVar("_T")
# Of the process, since a worker gets a new loader with each job.
_kept: dict[tuple[object, ...], Callable[[], Any]] = {}


def remembered(key: tuple[object, ...], make: Callable[[], _T]) -> _T:
    """A new copy each time. Unpickling is far quicker than OmegaConf's own copying."""
    if key not in _kept:
        made = make()
        if len(_kept) >= _MOST_KEPT:
            _kept.clear()
        try:
            _kept[key] = partial(pickle.loads, pickle.dumps(made))
        except pickle.PicklingError:  # in a worker, Hydra has loaded the classes of its plug-ins twice
            _kept[key] = partial(copy.deepcopy, made)
    return cast(_T, _kept[key]())


class _Repository(ConfigRepository):
    def __init__(self, search_path: ConfigSearchPath, edition: str) -> None:
        super().__init__(search_path)
        self._edition = edition

    def __deepcopy__(self, _: object) -> "_Repository":
        """Hydra copies it for each composition, and only ever replaces its list of sources."""
        return copy.copy(self)

    @property
    def key(self) -> tuple[str, ...]:
        return self._edition, *(source.full_path() for source in self.sources)

    def load_config(self, config_path: str) -> ConfigResult | None:
        return remembered((self.key, config_path), partial(super().load_config, config_path))


class Loader(ConfigLoaderImpl):
    """Where a user's files are on the path, which `may_change`, each loader reads them anew."""

    repository: _Repository

    def __init__(self, search_path: ConfigSearchPath, may_change: bool) -> None:
        super().__init__(search_path)
        self.repository = _Repository(search_path, uuid.uuid4().hex * may_change)

    def load_configuration(
        self,
        config_name: str | None,
        overrides: list[str],
        run_mode: RunMode,
        from_shell: bool = True,
        validate_sweep_overrides: bool = True,
    ) -> DictConfig:
        """Composed once for each choice of groups. The other overrides go onto a copy."""
        groups = [override for override in overrides if not self.is_value(override)]
        compose = partial(
            super().load_configuration, config_name, groups, run_mode, from_shell, validate_sweep_overrides
        )
        config = remembered((self.repository.key, config_name, run_mode, *groups), compose)
        try:
            self._apply_overrides_to_config([parse(own) for own in overrides if own not in groups], config)
        except OmegaConfBaseException as error:
            raise ConfigCompositionException(str(error)) from error
        task = [override for override in map(parse, overrides) if not override.is_hydra_override()]
        hydra, form = config.hydra, config.hydra.job.config.override_dirname
        hydra.overrides.task = [override.input_line for override in task]
        hydra.overrides.hydra = [own for own in overrides if parse(own).is_hydra_override()]
        hydra.job.override_dirname = get_overrides_dirname(task, form.exclude_keys, form.item_sep, form.kv_sep)
        hydra.runtime.cwd = str(Path.cwd())
        return config

    def load_sweep_config(self, master_config: DictConfig, sweep_overrides: list[str]) -> DictConfig:
        """Compose a job's config, with the folder that its sweep has settled on."""
        config = super().load_sweep_config(master_config, sweep_overrides)
        config.hydra.sweep.dir = master_config.hydra.sweep.dir
        config.hydra.output_subdir = master_config.hydra.output_subdir
        return config

    def is_value(self, override: str) -> bool:
        """Tell whether an override only sets a value, so that it has no say in how the config is composed."""
        key = key_of(override)
        steers = key.startswith("hydra") and key not in ("hydra.run.dir", "hydra.sweep.dir")
        return not (steers or {*key} & {*"/@"} or self.repository.group_exists(key))
