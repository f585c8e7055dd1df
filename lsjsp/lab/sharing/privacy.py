"""Taking passwords and private paths out of what a run says about itself."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lsjsp.lab.plan.spec import FILE_KEYS
from lsjsp.lab.store.address import HIDDEN, redacted

_SECRET = r"(?:password|passwd|pwd|token|secret|api_?key)"
_SECRET_KEY = re.compile(rf"{_SECRET}$", re.IGNORECASE)
_ASSIGNED = re.compile(rf"""({_SECRET}["']?\s*[=:]\s*)(["']).+?\2|(--{_SECRET}(?:=|", "| ))[^\s"']+""", re.IGNORECASE)
_FOLDERS = r"""(?:[^\s/\\'"]+[/\\]+)+"""
_ABSOLUTE = re.compile(rf"""(?<![\w.:/\\}}])(?:~?/|[A-Za-z]:[/\\]+|\\{{2,}}){_FOLDERS}""")
_IN_A_HOME = re.compile(rf"(?<![\w.])(?:/home/|/root(?=/)/?|/Users/|[A-Za-z]:[/\\]+Users[/\\]+)(?:{_FOLDERS})?")
_SHORTEST_SECRET = 4


class Scrubber:
    """For one run, whose parameters name its files and may hold passwords. A path keeps its last part."""

    def __init__(self, params: Mapping[str, str]) -> None:
        files = [params.get(key, "") for key in ("initial", *(f"instance.{key}" for key in FILE_KEYS))]
        files += [value for value in params.values() if _ABSOLUTE.match(value)]
        known = {f"{folder}/": "" for folder in (Path.cwd(), Path.home()) if folder.name}
        known |= {path: re.split(r"[/\\]+", path.rstrip("/\\"))[-1] for path in files if path}
        secrets = (value for key, value in params.items() if _SECRET_KEY.search(key) and value != "null")
        known |= {secret: HIDDEN for secret in secrets if len(secret) >= _SHORTEST_SECRET}
        self._known = sorted(known.items(), key=lambda pair: -len(pair[0]))

    def code(self, source: str) -> str:
        """In a program, what looks like a path may be a division, or the system's interpreter."""
        for private, public in self._known:
            source = source.replace(private, public)
        lines = map(redacted, _IN_A_HOME.sub("", source).split("\n"))
        return _ASSIGNED.sub(lambda m: f"{m[1]}{m[2]}{HIDDEN}{m[2]}" if m[1] else m[3] + HIDDEN, "\n".join(lines))

    def config(self, yaml: str) -> str:
        """Without quotes, the stars would be an alias."""
        return re.sub(rf"(?m)(?<=[:-] ){re.escape(HIDDEN)}$", f"'{HIDDEN}'", self(yaml))

    def __call__(self, value: Any) -> Any:
        """All the text in a value of JSON's kinds."""
        if isinstance(value, dict):
            return {key: HIDDEN if _SECRET_KEY.search(key) else self(own) for key, own in value.items()}
        if isinstance(value, list):
            return list(map(self, value))
        if not isinstance(value, str):
            return value
        for private, public in self._known:
            value = value.replace(private, public)
        return self.code(_ABSOLUTE.sub("", value))
