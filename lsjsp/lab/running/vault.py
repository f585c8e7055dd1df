"""Sending a solver's secrets to a queued job through its environment, since its task is a file on the shared disk."""

import io
import json
import os
import pickle
from dataclasses import dataclass
from typing import Any, Self

from lsjsp.lab.store.secrets import Secrets
from lsjsp.model.errors import InputError

_VARIABLE = "LSJSP_JOB_SECRETS"


@dataclass(frozen=True)
class Sealed:
    """A pickled object, in which each text with a secret is only a place in the environment's list."""

    pickled: bytes

    def opened(self) -> Any:
        texts = json.loads(os.environ.get(_VARIABLE, "[]"))

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, place: int) -> Any:
                if place >= len(texts):
                    raise InputError(f"the job lacks the solver's secrets; let sbatch export {_VARIABLE}")
                return texts[place]

        return Unpickler(io.BytesIO(self.pickled)).load()


class Vault:
    """Inside its `with` block, the jobs that this process submits inherit the secrets of all that it has sealed."""

    def __init__(self) -> None:
        self._places: dict[str | int, int] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        os.environ.pop(_VARIABLE, None)

    def sealed(self, content: object, secrets: Secrets) -> Sealed:
        if not secrets.stand_ins:
            return Sealed(pickle.dumps(content))
        places = self._places

        class Pickler(pickle.Pickler):
            def persistent_id(self, value: Any) -> int | None:
                if type(value) in (str, int) and any(secret in str(value) for secret in secrets.stand_ins):
                    return places.setdefault(value, len(places))
                return None

        Pickler(pickled := io.BytesIO()).dump(content)
        os.environ[_VARIABLE] = json.dumps(list(places))
        return Sealed(pickled.getvalue())
