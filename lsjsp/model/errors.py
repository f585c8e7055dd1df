"""The errors that a user is meant to read."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class LsjspError(Exception):
    """A failure whose message says all there is to say."""


class InputError(LsjspError, ValueError):
    """Bad input. The message names the place, the cause and the fix."""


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
    """A user's value, short enough for a one-line message."""
    if isinstance(value, list | tuple | dict):
        return "a mapping" if isinstance(value, dict) else "a list"
    text = "nothing" if value is None else repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def suggest(word: object, choices: Iterable[str]) -> str:
    """The fix for a word that is none of `choices`."""
    known = list(choices)
    folded = {choice.casefold(): choice for choice in known}
    if close := get_close_matches(str(word).casefold(), folded, n=1):
        return f"did you mean {folded[close[0]]!r}?"
    if not known:
        return "remove it"
    return "use one of " + ", ".join(known[:12]) + (", ..." if len(known) > 12 else "")
