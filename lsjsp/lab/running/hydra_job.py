"""A run takes its folder from Hydra, and the configs that it saves there.

Hydra would save those itself, with their secrets and over those of an earlier run, so it is told not to.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from lsjsp.lab.config.composing import as_dict, one_line
from lsjsp.lab.config.hydra_internals import as_current_config
from lsjsp.lab.tracking.secrets import Secrets
from lsjsp.model.errors import InputError


@dataclass(frozen=True)
class HydraJob:
    """A job has a folder, and the text of each config to save, by its name within that folder."""

    folder: Path
    configs: dict[str, str] = field(default_factory=dict)

    @classmethod
    def current(cls, config: DictConfig, subfolder: str | None) -> "HydraJob":
        """Return the job that Hydra is running. `subfolder` is what `take_over_saving` returned."""
        hydra: Any = HydraConfig.get()
        folder = Path(hydra.runtime.output_dir)
        if subfolder is None:
            return cls(folder)
        settings = as_dict(hydra)
        settings["output_subdir"] = subfolder
        for name in settings["job"]["env_copy"]:
            settings["job"]["env_set"][name] = f"${{oc.env:{name}}}"  # in place of its value
        documents = {
            "config": Secrets().masked(as_dict(config)),
            "hydra": Secrets().masked({"hydra": settings}),
            "overrides": settings["overrides"]["task"],
        }
        configs = {
            f"{subfolder}/{name}.yaml": yaml.safe_dump(document, sort_keys=False, allow_unicode=True)
            for name, document in documents.items()
        }
        return cls(folder, configs)


def take_over_saving(config: DictConfig) -> str | None:
    """Stop Hydra from saving a job's configs, and return the subfolder in which it would have."""
    subfolder: str | None = config.hydra.output_subdir
    config.hydra.output_subdir = None
    return subfolder


def folder_name(config: DictConfig, key: str) -> str:
    """Return the value of `hydra.run.dir` or `hydra.sweep.dir`, with its interpolations filled in."""
    with as_current_config(config), one_line():
        return str(OmegaConf.select(config, key, throw_on_missing=True))


def make_folder(config: DictConfig, key: str) -> Path:
    """Create the folder that the key names, so that a failure gets a short error, and return it."""
    name = folder_name(config, key)
    try:
        Path(name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create the folder {name}: {error.strerror}; set {key} to another") from None
    return Path(name).resolve()
