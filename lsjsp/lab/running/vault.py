"""A queued job's task is a file on the shared disk, so a run that has secrets is sealed first.

The key reaches the job through its environment.
"""

import os
import pickle
from dataclasses import dataclass, replace
from typing import Self

from cryptography.fernet import Fernet

from lsjsp.lab.config.spec import RunSpec
from lsjsp.lab.tracking.address import redacted
from lsjsp.model.errors import InputError

_KEY_VARIABLE = "LSJSP_JOB_KEY"


@dataclass(frozen=True)
class Sealed:
    """This is a pickled spec that may be written to disk."""

    content: bytes
    is_encrypted: bool

    def opened(self) -> RunSpec:
        """Return the spec. The key leaves the environment, so that no solver inherits it."""
        pickled = self.content
        if self.is_encrypted:
            if _KEY_VARIABLE not in os.environ:
                raise InputError(f"the job lacks the key to its solver's secrets; let sbatch export {_KEY_VARIABLE}")
            pickled = Fernet(os.environ.pop(_KEY_VARIABLE)).decrypt(self.content)
        spec: RunSpec = pickle.loads(pickled)
        return spec


class Vault:
    """Inside its `with` block, the jobs that this process submits inherit the key to all that it seals."""

    def __enter__(self) -> Self:
        os.environ[_KEY_VARIABLE] = Fernet.generate_key().decode()
        return self

    def __exit__(self, *_: object) -> None:
        del os.environ[_KEY_VARIABLE]

    def sealed(self, spec: RunSpec) -> Sealed:
        """Return the spec for a job, without the store's password.

        A spec without secrets stays plain, and so needs nothing of its environment.
        """
        config = replace(spec.config, tracking=replace(spec.config.tracking, uri=None))
        pickled = pickle.dumps(replace(spec, uri=redacted(spec.uri), config=config))
        if not spec.solver.has_secrets:
            return Sealed(pickled, is_encrypted=False)
        return Sealed(Fernet(os.environ[_KEY_VARIABLE]).encrypt(pickled), is_encrypted=True)
