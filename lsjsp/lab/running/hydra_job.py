"""What a run takes from Hydra: its folder, and the configs to save there.

Hydra would save those itself, with their secrets and over those of an earlier run, so it is told not to.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

from lsjsp.lab.tracking.secrets import Secrets


@dataclass(frozen=True)
class HydraJob:
    folder: Path
    configs: dict[str, str] = field(default_factory=dict)  # the text of each, by its name within the folder

    @classmethod
    def current(cls, config: DictConfig, subfolder: str | None) -> "HydraJob":
        """Return the job that Hydra is running. `subfolder` is what `take_over_saving` returned."""
        hydra: Any = HydraConfig.get()
        folder = Path(hydra.runtime.output_dir)
        if subfolder is None:
            return cls(folder)
        settings: Any = OmegaConf.to_container(hydra, enum_to_str=True)
        settings["job"]["env_set"] |= {name: f"${{oc.env:{name}}}" for name in settings["job"]["env_copy"]}
        documents = {
            "config": Secrets().masked(OmegaConf.to_container(config)),
            "hydra": Secrets().masked({"hydra": settings | {"output_subdir": subfolder}}),
            "overrides": settings["overrides"]["task"],
        }
        return cls(folder, {f"{subfolder}/{name}.yaml": _yaml(document) for name, document in documents.items()})


def take_over_saving(config: DictConfig) -> str | None:
    """Stop Hydra from saving a job's configs, and return the subfolder in which it would have."""
    subfolder: str | None = config.hydra.output_subdir
    config.hydra.output_subdir = None
    return subfolder


def _yaml(document: object) -> str:
    return yaml.safe_dump(document, sort_keys=False, allow_unicode=True)
