"""The help's lists of keys are read from the files in conf/, with their defaults and the comments beside them."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import yaml

from lsjsp.lab.config.composing import shipped
from lsjsp.lab.config.schema import GROUPS

_WIDTH = 118
_TEXT_COLUMN = 32
_MOST_KEYS_IN_SECTION = 20  # a larger section without comments is listed as one entry
_IDENTITY_KEYS = ("kind", "name", "decide")  # these say which option a file is, and are not meant to be set


class _Key(NamedTuple):
    name: str  # with dots
    default: str | None  # as it is written, or None for a section
    comment: str


def describe_keys(sections: Sequence[str] | None, arguments: Sequence[str]) -> list[str]:
    """Return the help on these top-level keys of the config, or for None on all of them.

    An option is listed with its keys if its file begins with a comment, which describes it.
    One that the arguments choose, such as `solver=ga`, gets all its own keys explained.
    """
    main_file = shipped("conf") / "config.yaml"
    keys = [key for key in _read_keys(main_file) if not key.name.startswith("hydra")]
    default_options = _default_options(main_file)
    if sections is None:
        sections = list(dict.fromkeys([*GROUPS, *(key.name.partition(".")[0] for key in keys)]))
    lines: list[str] = []
    for section in sections:
        if section in GROUPS:
            lines += _describe_group(section, default_options[section], arguments)
        lines += _describe([key for key in keys if key.name.partition(".")[0] == section])
    return lines


def _describe_group(group: str, default: _Key, arguments: Sequence[str]) -> Iterator[str]:
    files = {file.stem: file for file in sorted((shipped("conf") / group).glob("*.yaml"))}
    names = dict.fromkeys([str(default.default), *files])
    options = textwrap.fill(f"{group}={'| '.join(names)}", _WIDTH, subsequent_indent="    ").replace("| ", "|")
    yield entry(options, default.comment)
    for name, file in files.items():
        option = f"{group}={name}"
        settings = [key for key in _read_keys(file, f"{group}.") if key.name.partition(".")[2] not in _IDENTITY_KEYS]
        first_line = file.read_text(encoding="utf-8").partition("\n")[0]
        description = first_line.removeprefix("# ") if first_line.startswith("# ") else ""
        if option in arguments:
            yield entry(option, description)
            yield from _describe([*settings, *_included_keys(file, group)], indent=4)
        elif description:
            short_names = [key.name.removeprefix(group) for key in settings if key.name.count(".") == 1]
            yield entry(option, f"{description}; with {', '.join(short_names)}" if short_names else description)


def _describe(keys: Sequence[_Key], indent: int = 2) -> Iterator[str]:
    """Yield an entry for each key. A section has one only for its comment, or in place of a long list of its keys."""
    listed: list[_Key] = []
    for key in keys:
        if key in listed:
            continue
        if key.default is not None:
            yield entry(
                key.name if key.default in ("null", "???") else f"{key.name}={key.default}", key.comment, indent
            )
            continue
        inner = [other for other in keys if other.name.startswith(f"{key.name}.")]
        if len(inner) > _MOST_KEYS_IN_SECTION and not any(other.comment for other in inner):
            listed += inner
            names = ", ".join(other.name.removeprefix(f"{key.name}.") for other in inner)
            yield entry(f"{key.name}.NAME", f"{key.comment}: {names}", indent)
        elif key.comment:
            yield entry(f"{key.name}.*", key.comment, indent)


def entry(term: str, text: str, indent: int = 2) -> str:
    """Return a term with its text in a column beside it, or below it if the term is too long."""
    term = " " * indent + term
    if not text:
        return term
    margin = " " * _TEXT_COLUMN
    paragraph = textwrap.fill(text, _WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False)
    if len(term) < _TEXT_COLUMN - 1:
        return term + paragraph[len(term) :]
    return f"{term}\n{paragraph}"


def _read_keys(file: Path, prefix: str = "") -> Iterator[_Key]:
    """Yield the sections and the keys of a config file in their order, apart from its list of defaults."""
    root, lines = _parse(file)
    for key in _keys_in(root, lines, prefix):
        if key.name != f"{prefix}defaults":
            yield key


def _parse(file: Path) -> tuple[yaml.MappingNode, list[str]]:
    """Return a file's tree, whose nodes know their lines, and those lines, which have the comments."""
    source = file.read_text(encoding="utf-8")
    root = yaml.compose(source)
    assert isinstance(root, yaml.MappingNode)
    return root, source.splitlines()


def _keys_in(mapping: yaml.MappingNode, lines: list[str], prefix: str) -> Iterator[_Key]:
    for name, value in mapping.value:
        written, *comment = re.split(r"\s+# ", lines[name.end_mark.line][name.end_mark.column + 1 :], maxsplit=1)
        is_section = isinstance(value, yaml.MappingNode)
        yield _Key(prefix + name.value, None if is_section else written.strip(), "".join(comment))
        if is_section:
            yield from _keys_in(value, lines, f"{prefix}{name.value}.")


def _default_options(file: Path) -> dict[str, _Key]:
    """Return the options that a file's list of defaults chooses, by their groups."""
    root, lines = _parse(file)
    lists = [value for name, value in root.value if name.value == "defaults"]
    choices = [item for defaults in lists for item in defaults.value if isinstance(item, yaml.MappingNode)]
    return {key.name: key for choice in choices for key in _keys_in(choice, lines, "")}


def _included_keys(file: Path, group: str) -> Iterator[_Key]:
    """Yield the keys that an option takes from other files, as `ga` takes those of its searches."""
    for inner_group, choice in _default_options(file).items():
        yield from _read_keys(file.parent / inner_group / f"{choice.default}.yaml", f"{group}.{inner_group}.")
