"""Taking private paths out of what a run says about itself, and the secrets that runs of release 0.2 recorded."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from lsjsp.lab.config.schema import FILE_KEYS
from lsjsp.lab.sharing import layout
from lsjsp.lab.tracking.records import Record, from_params, without_secrets
from lsjsp.lab.tracking.secrets import Secrets, without_literals, without_options

# A folder's name may have spaces and apostrophes inside. A space before a root, such as / or C:, begins another path.
_WORD = r"""[^\s/\\'":]+"""
_FOLDERS = rf"(?:{_WORD}(?:(?: +|')(?!~[/\\]){_WORD})*'?[/\\]+)+"
_ABSOLUTE = re.compile(rf"""(?<![\w.:/\\}}])(?:~?/|[A-Za-z]:[/\\]+|\\{{2,}}){_FOLDERS}""")
_IN_A_HOME = re.compile(rf"(?<![\w.])(?:/home/|/root(?=/)/?|/Users/|[A-Za-z]:[/\\]+Users[/\\]+)(?:{_FOLDERS})?")


class Scrubber:
    """Cleans the text of one run, whose parameters name its files and may hold secrets. A path keeps its last part."""

    def __init__(self, params: Mapping[str, str]) -> None:
        paths = [params.get(key, "") for key in ("initial", *(f"instance.{key}" for key in FILE_KEYS))]
        paths += [value for value in params.values() if _ABSOLUTE.match(value)]
        file_names = {path: _last_part(path) for path in paths if path and not path.isdigit()}
        secrets = Secrets.of(from_params(params), written={})
        self._in_params = Secrets({**file_names, **secrets.stand_ins})
        self._our_folders = Secrets({f"{folder}/": "" for folder in (Path.cwd(), Path.home()) if folder.name})

    def __call__(self, value: Any) -> Any:
        """Return a value of JSON's kinds with all its text cleaned."""
        if isinstance(value, dict):
            return {key: self(inner) for key, inner in Secrets().masked(value).items()}
        if isinstance(value, list):
            return [self(item) for item in value]
        if not isinstance(value, str):
            return value
        text = self._in_params.hidden(value)
        text = _ABSOLUTE.sub("", text)
        return self.code(without_options(text))

    def code(self, source: str) -> str:
        """Return a program's cleaned text. What looks like a path may be a division, so only those in homes go."""
        source = self._in_params.hidden(source)
        source = _IN_A_HOME.sub("", source)
        source = self._our_folders.hidden(source)
        return without_literals(source)

    def config(self, text: str) -> str:
        """Return the cleaned text of a YAML file. It keeps its layout and comments if its values hide nothing."""
        try:
            document = yaml.safe_load(text)
        except yaml.YAMLError:
            return self.code(text)
        clean = self(document)
        return self.code(text) if clean == document else yaml.safe_dump(clean, sort_keys=False, allow_unicode=True)


def shared_record(record: Record, scrubber: Scrubber) -> Record:
    """Return a record without its secrets, its private paths, and the tags that mean nothing elsewhere."""
    params = {key: scrubber(value) for key, value in without_secrets(record.params).items()}
    tags = scrubber(layout.shared_tags(record.tags))
    return replace(record, name=scrubber(record.name), params=params, tags=tags, run_id=None)


def _last_part(path: str) -> str:
    """Return the last part of a path from any system."""
    return re.split(r"[/\\]+", path.rstrip("/\\"))[-1]
