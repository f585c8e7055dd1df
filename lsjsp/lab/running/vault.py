"""Sealing a run that has secrets, since a queued job's task is a file on the shared disk.

The key reaches the job through its environment.
"""

import os
import pickle
from dataclasses import dataclass
from typing import Self

from cryptography.fernet import Fernet

from lsjsp.lab.config.spec import RunSpec
from lsjsp.model.errors import InputError

_VARIABLE = "LSJSP_JOB_KEY"


@dataclass(frozen=True)
class Sealed:
    content: bytes
    is_encrypted: bool

    def opened(self) -> RunSpec:
        if self.is_encrypted and _VARIABLE not in os.environ:
            raise InputError(f"the job lacks the key to its solver's secrets; let sbatch export {_VARIABLE}")
        pickled = Fernet(os.environ.pop(_VARIABLE)).decrypt(self.content) if self.is_encrypted else self.content
        spec: RunSpec = pickle.loads(pickled)
        return spec


class Vault:
    """Inside its `with` block, the jobs that this process submits inherit the key to all that it seals."""

    def __enter__(self) -> Self:
        os.environ[_VARIABLE] = Fernet.generate_key().decode()
        return self

    def __exit__(self, *_: object) -> None:
        del os.environ[_VARIABLE]

    def sealed(self, spec: RunSpec) -> Sealed:
        """Return the spec for a job. One without secrets stays plain, and so needs nothing of its environment."""
        pickled = pickle.dumps(spec)
        if not spec.solver.has_secrets:
            return Sealed(pickled, is_encrypted=False)
        return Sealed(Fernet(os.environ[_VARIABLE]).encrypt(pickled), is_encrypted=True)
