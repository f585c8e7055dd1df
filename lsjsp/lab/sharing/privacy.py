"""Taking private paths out of what a run says about itself, and the secrets that runs of release 0.2 recorded."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from lsjsp.lab.config.composing import FILE_KEYS
from lsjsp.lab.tracking.records import from_params
from lsjsp.lab.tracking.secrets import Secrets, without_literals, without_options

# A folder's name may have spaces and apostrophes inside. A space before a root, such as / or C:, begins another path.
_WORD = r"""[^\s/\\'":]+"""
_FOLDERS = rf"(?:{_WORD}(?:(?: +|')(?!~[/\\]){_WORD})*'?[/\\]+)+"
_ABSOLUTE = re.compile(rf"""(?<![\w.:/\\}}])(?:~?/|[A-Za-z]:[/\\]+|\\{{2,}}){_FOLDERS}""")
_IN_A_HOME = re.compile(rf"(?<![\w.])(?:/home/|/root(?=/)/?|/Users/|[A-Za-z]:[/\\]+Users[/\\]+)(?:{_FOLDERS})?")


class Scrubber:
    """Cleans the text of one run, whose parameters name its files and may hold secrets. A path keeps its last part."""

    def __init__(self, params: Mapping[str, str]) -> None:
        files = [params.get(key, "") for key in ("initial", *(f"instance.{key}" for key in FILE_KEYS))]
        files += [value for value in params.values() if _ABSOLUTE.match(value)]
        names = {path: re.split(r"[/\\]+", path.rstrip("/\\"))[-1] for path in files if path}
        self._known = Secrets(names | dict(Secrets.of(from_params(params), {}).stand_ins))
        self._folders = Secrets({f"{folder}/": "" for folder in (Path.cwd(), Path.home()) if folder.name})

    def code(self, source: str) -> str:
        """Return a program's text, in which what looks like a path may be a division, or the system's interpreter."""
        return without_literals(self._folders.hidden(_IN_A_HOME.sub("", self._known.hidden(source))))

    def config(self, text: str) -> str:
        """Return the text of a YAML file. It stays as it is if it has nothing to hide."""
        try:
            document = yaml.safe_load(text)
        except yaml.YAMLError:
            return self.code(text)
        clean = self(document)
        return self.code(text) if clean == document else yaml.safe_dump(clean, sort_keys=False, allow_unicode=True)

    def __call__(self, value: Any) -> Any:
        """Return a value of JSON's kinds with all its text cleaned."""
        if isinstance(value, dict):
            return {key: self(inner) for key, inner in Secrets().masked(value).items()}
        if isinstance(value, list):
            return list(map(self, value))
        if not isinstance(value, str):
            return value
        return self.code(without_options(_ABSOLUTE.sub("", self._known.hidden(value))))
