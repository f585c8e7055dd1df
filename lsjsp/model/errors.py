"""The errors that a user is meant to read, and helpers that word their messages."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_LONGEST_VALUE = 60  # characters in a message
_MOST_CHOICES = 12  # listed in a message


class LsjspError(Exception):
    """Something has failed, and the message tells the user all that there is to say."""


class InputError(LsjspError, ValueError):
    """The input is bad. The message names the place, the cause and the fix."""


class InvalidResultError(LsjspError):
    """A solver returned a schedule that breaks a rule, or contradicted a proven bound."""


@contextmanager
def at(place: object) -> Iterator[None]:
    """Put `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def show(value: object) -> str:
    """Return a user's value as text that is short enough for a one-line message."""
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list | tuple):
        return "a list"
    if value is None:
        return "nothing"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= _LONGEST_VALUE else text[: _LONGEST_VALUE - 3] + "..."


def suggest(word: object, choices: Iterable[str]) -> str:
    """Return the fix for a word that is none of `choices`: a choice that is spelled alike, or else a list of them."""
    known = list(choices)
    by_folded_name = {choice.casefold(): choice for choice in known}
    closest = get_close_matches(str(word).casefold(), by_folded_name, n=1)
    if closest:
        return f"did you mean {by_folded_name[closest[0]]!r}?"
    if not known:
        return "remove it"
    listed = ", ".join(known[:_MOST_CHOICES])
    more = ", ..." if len(known) > _MOST_CHOICES else ""
    return f"use one of {listed}{more}"
