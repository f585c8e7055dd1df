"""Hydra's config loader, quicker in a sweep: composing a job's config would take longer than a short run."""

import copy
import uuid

from hydra._internal.config_loader_impl import ConfigLoaderImpl, get_overrides_dirname
from hydra.core.config_search_path import ConfigSearchPath
from omegaconf import DictConfig, OmegaConf

from lsjsp.lab.plan.overrides import key_of, parse

_MOST_KEPT = 64
_composed: dict[tuple[str, ...], DictConfig] = {}  # of the process, since a worker gets a new loader with each job


class Loader(ConfigLoaderImpl):
    def __init__(self, search_path: ConfigSearchPath) -> None:
        super().__init__(search_path)
        self._id = uuid.uuid4().hex

    def load_sweep_config(self, master_config: DictConfig, sweep_overrides: list[str]) -> DictConfig:
        """Composed once for each choice of groups. The other overrides go onto a copy."""
        groups = [override for override in sweep_overrides if not self._is_value(key_of(override))]
        if (key := (self._id, *groups)) not in _composed:
            if len(_composed) >= _MOST_KEPT:
                _composed.clear()
            _composed[key] = super().load_sweep_config(master_config, groups)
        config = copy.deepcopy(_composed[key])
        OmegaConf.copy_cache(master_config, config)
        self._apply_overrides_to_config([parse(own) for own in sweep_overrides if own not in groups], config)
        task = [override for override in map(parse, sweep_overrides) if not override.is_hydra_override()]
        config.hydra.overrides.task = [override.input_line for override in task]
        form = config.hydra.job.config.override_dirname
        config.hydra.job.override_dirname = get_overrides_dirname(task, form.exclude_keys, form.item_sep, form.kv_sep)
        return config

    def _is_value(self, key: str) -> bool:
        return not (key.startswith("hydra") or {*key} & {*"/@"} or self.repository.group_exists(key))
