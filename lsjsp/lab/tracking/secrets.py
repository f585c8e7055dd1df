"""Keeping passwords, keys and the values of environment variables out of all that is written.

A setting is secret if its name says so, and is then recorded as ***. A setting that comes from the environment is
recorded as the reference that it was given as, such as ${oc.env:API_KEY}.
"""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from lsjsp.lab.tracking.address import HIDDEN, redacted

# Words that mark a name as a secret's: whatever its value, and if its value is text.
_ALWAYS = r"passw(?:or)?d|passphrase|pwd|secret|credential"
_IF_TEXT = r"(?:api|access|private|licen[cs]e|auth|service|client)[_.-]?key|token(?!s|i[sz])|authorization|bearer"
_NAME = rf"[\w.-]{{0,80}}(?:{_ALWAYS}|{_IF_TEXT})[\w.-]{{0,80}}"
# An assignment of quoted text to such a name, in a program or a config. Its groups are the name and the quote.
_LITERAL = re.compile(
    rf"""(?<![\w.-])({_NAME}["']?\]?\s*(?::\s*\w+\s*)?[=:]\s*[bru]?)("{{3}}|'{{3}}|["'])(?!\$\{{)((?:(?!\2).){{6,}})\2""",
    re.IGNORECASE,
)
# Such an option with its value, in a command line. Its first group is all before the value.
_OPTION = re.compile(
    rf"""(?<![\w.-])(--{_NAME}(?:=|", "| )|{_NAME}=['"]?)(?!\$\{{|\d+\b|null\b|true\b|false\b)([^\s"']+)""",
    re.IGNORECASE,
)
_FLAG = re.compile(rf"--?{_NAME}", re.IGNORECASE)
_VARIABLE = re.compile(r"\$\{\s*oc\.env\s*:\s*['\"]?(\w+)")
_REFERENCE = re.compile(r"\$\{[^{}]*\}")
_SHORTEST = 4  # characters; a shorter value is not looked for in free text, where it would match by chance


def is_secret(key: str, value: object) -> bool:
    """Tell whether a setting's dotted name marks its value as a secret. A number of tokens, say, is none."""
    if value is None or value == "" or isinstance(value, bool | Mapping):
        return False
    if isinstance(value, str) and _REFERENCE.fullmatch(value):
        return False
    if re.search(_ALWAYS, key, re.IGNORECASE):
        return True
    return isinstance(value, str | list) and bool(re.search(rf"{_IF_TEXT}|(?:^|\.)key$", key, re.IGNORECASE))


def without_literals(source: str) -> str:
    """Return source code without the quoted text that it gives to names such as API_KEY, and without URLs' passwords.

    No pattern finds every secret in a program, so source is shared only on request.
    """
    lines = "\n".join(map(redacted, source.split("\n")))
    return _LITERAL.sub(rf"\1\2{HIDDEN}\2", lines)


def without_options(text: str) -> str:
    """Return a command line or a message without the values of options such as --token=abc."""
    return _OPTION.sub(rf"\1{HIDDEN}", redacted(text))


@dataclass(frozen=True)
class Secrets:
    """The secrets of one run's settings. Without any, it still masks a setting by its name.

    Attributes:
        stand_ins: What is written in place of each secret text.
        references: For each dotted key that draws on the environment, its value and how it was written.
    """

    stand_ins: Mapping[str, str] = field(default_factory=dict, repr=False)
    references: Mapping[str, tuple[Any, Any]] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, values: Mapping[str, Any], written: Mapping[str, Any]) -> "Secrets":
        """Find the secrets among settings, given by dotted key both resolved and as they were `written`."""
        stand_ins = {text: HIDDEN for key, value in values.items() for text in _secret_texts(key, value)}
        for name in _VARIABLE.findall(repr(list(written.values()))):
            stand_ins[os.environ.get(name, "")] = f"${{oc.env:{name}}}"
        found = cls({text: stand_in for text, stand_in in stand_ins.items() if len(text) >= _SHORTEST})
        references = {}
        for key in values.keys() & written.keys():
            form = str(written[key])
            value = str(values[key])
            interpolates_a_secret = "${" in form and found.hidden(value) != value
            if _VARIABLE.search(form) or interpolates_a_secret:
                references[key] = (values[key], written[key])
        return cls(found.stand_ins, references)

    def masked(self, value: Any, key: str = "") -> Any:
        """Return a setting, or a mapping of settings, as it may be recorded. `key` is its dotted name."""
        if isinstance(value, Mapping):
            return {name: self.masked(inner, f"{key}.{name}".lstrip(".")) for name, inner in value.items()}
        if key in self.references:
            resolved, written = self.references[key]
            if value == resolved:
                value = written
        if is_secret(key, value):
            return HIDDEN
        if isinstance(value, list):
            return [HIDDEN if is_secret_value else self.masked(word) for word, is_secret_value in _words(value)]
        return without_options(value) if isinstance(value, str) else value

    def hidden(self, text: str) -> str:
        """Return free text, such as a solver's log, with every known secret replaced."""
        if not self.stand_ins:
            return text
        longest_first = sorted(self.stand_ins, key=len, reverse=True)
        any_secret = "|".join(map(re.escape, longest_first))
        return re.sub(any_secret, lambda found: self.stand_ins[found[0]], text)


def _words(command: list[Any]) -> Iterator[tuple[Any, bool]]:
    """Yield each word of a command, and whether it is the value of a secret option before it."""
    for before, word in pairwise(["", *command]):
        yield word, bool(_FLAG.fullmatch(str(before))) and is_secret(str(before), word)


def _secret_texts(key: str, value: Any) -> Iterator[str]:
    """Yield each text in a setting that must not be written anywhere."""
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from _secret_texts(f"{key}.{name}", inner)
    elif isinstance(value, list):
        for word, is_secret_value in _words(value):
            yield from [str(word)] if is_secret_value else _secret_texts(key, word)
    elif is_secret(key, value):
        yield str(value)
    elif isinstance(value, str):
        yield from _masked_parts(value)


def _masked_parts(text: str) -> Sequence[str]:
    """Return what the mask takes out of a URL or an option."""
    public = without_options(text)
    if public == text:
        return []
    pattern = "(.*)".join(map(re.escape, public.split(HIDDEN)))
    found = re.fullmatch(pattern, text, re.DOTALL)
    return found.groups() if found else [text]
