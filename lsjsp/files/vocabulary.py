"""The words of headers and cells in each language. They are data, and words/en.yaml explains their form."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, lru_cache, wraps
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

from lsjsp.files.disk import read_text
from lsjsp.files.formats.markup import parse_yaml
from lsjsp.files.sheets.cells import folded, without_accents
from lsjsp.model import limits
from lsjsp.model.errors import InputError, at, show, suggest

Language = dict[str, list[str]]
"""A language has the spellings of each term."""

_F = TypeVar("_F", bound=Callable[..., Any])
_SHIPPED = ("en", "es", "de", "fr", "pt", "it")
_ENTRY_COUNTS = {"weekday_names": 7, "weekday_letters": 7, "month_names": 12}  # of the terms whose order counts
_CHOICE = re.compile(r"\((?P<one_of>[^()\[\]]*)\)|\[(?P<optional>[^()\[\]]*)\]|<(?P<term>\w+)>")
_WORD_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_LONGEST_TEXT = 120  # letters that are looked at
_LONGEST_PHRASE = 5  # words
_SURE_WITHIN_A_WORD = 5  # letters
_MOST_FILLERS = 3  # on each side


class Vocabulary:
    """A vocabulary gives the spellings of a term, each as its words run together, so that spacing never matters."""

    def __init__(self, languages: Sequence[Language]) -> None:
        self.languages = languages
        self._spellings: dict[str, frozenset[str] | None] = {}  # None while they are being worked out
        self._words_for_per = {folded(word) for word in self._entries("per")}
        self._links = {folded(word) for word in self._entries("link")}

    def __getitem__(self, term: str) -> frozenset[str]:
        if term not in self._spellings:
            self._spellings[term] = None
            entries = self._entries(term)
            entries |= {entry.translate(_UMLAUTS) for entry in entries}
            self._spellings[term] = frozenset(
                spelling for entry in entries for spelling in self._spelled_out(entry)
            ) - {""}
        spellings = self._spellings[term]
        if spellings is None:
            raise InputError(f"<{term}> is spelled with itself; take it out")
        return spellings

    def tidied(self, words: list[str]) -> list[str]:
        """Return some words with one spelling of per, and without the links, such as of, between other words."""
        kept = [word for i, word in enumerate(words) if word not in self._links or i in (0, len(words) - 1)]
        return ["per" if word in self._words_for_per and len(words) > 1 else word for word in kept]

    def _entries(self, term: str) -> set[str]:
        return {entry for language in self.languages for entry in language.get(term, ())}

    def _spelled_out(self, entry: str) -> Iterator[str]:
        """Yield the spellings that the choices in an entry allow."""
        plain = re.sub(r"[^\w()\[\]|<>]+", " ", without_accents(entry).replace("/", " per "))
        pending = ["".join(self.tidied(plain.split()))]
        while pending:
            limits.within(len(pending), limits.SPELLINGS, "spellings of one entry", "list fewer choices")
            pattern = pending.pop()
            found = _CHOICE.search(pattern)
            if not found:
                yield re.sub(r"[\W_]", "", pattern)
                continue
            written = found["one_of"] or f"{found['optional'] or ''}|"
            choices = self[found["term"]] if found["term"] else written.split("|")
            pending += [pattern[: found.start()] + choice + pattern[found.end() :] for choice in choices]


@cache
def _shipped() -> Vocabulary:
    return Vocabulary([_read_language(Path(__file__).parent / "words" / f"{name}.yaml") for name in _SHIPPED])


def _read_language(path: Path) -> Language:
    document = parse_yaml(read_text(path))
    if not isinstance(document, dict):
        raise InputError("a file of words has lines such as `machine: Maschine, Arbeitsplatz`")
    language = {}
    for term, given in document.items():
        lines = given if isinstance(given, list) else [given]
        if not all(isinstance(line, str) for line in lines):
            raise InputError(f"{term}: write its spellings with commas between them")
        language[term] = [entry.strip() for line in lines for entry in line.split(",") if entry.strip()]
        if term in _ENTRY_COUNTS and len(language[term]) != _ENTRY_COUNTS[term]:
            raise InputError(f"{term} needs {_ENTRY_COUNTS[term]} entries, in order")
    return language


_EXTENDED: ContextVar[Vocabulary | None] = ContextVar("vocabulary", default=None)


def vocabulary() -> Vocabulary:
    """Return the vocabulary that is in effect."""
    return _EXTENDED.get() or _shipped()


@contextmanager
def extended_by(path: Path | None) -> Iterator[None]:
    """Put the words in a user's file into effect, beside the shipped ones."""
    token = _EXTENDED.set(_extended(path) if path else None)
    try:
        yield
    finally:
        _EXTENDED.reset(token)


def _extended(path: Path) -> Vocabulary:
    terms = _shipped().languages[0]
    with at(path):
        language = _read_language(path)
        referred_to = re.findall(r"<(\w+)>", " ".join(chain(*language.values())))
        for term in (*language, *referred_to):
            if term not in terms and re.sub("_(rare|words|hint|clue)$", "", term) not in terms:
                raise InputError(f"there is no term {show(term)}; {suggest(term, terms)}")
        extended = Vocabulary([*_shipped().languages, language])
        for term in (*terms, *language):
            limits.within(len(extended[term]), limits.SPELLINGS, f"spellings of {term}", "list fewer choices")
    return extended


def remembered(function: _F) -> _F:
    """Cache a function whose answer depends on the vocabulary that is in effect."""
    cached = lru_cache(maxsize=8192)(lambda _, *arguments: function(*arguments))
    return wraps(function)(lambda *arguments: cached(vocabulary(), *arguments))  # type: ignore[return-value]


@remembered
def words_of(text: str) -> tuple[str, ...]:
    """Return the words of a text. Those of `CycleTime/Pc` are cycle, time, per and pc."""
    spaced = folded(_WORD_BOUNDARY.sub(" ", text[:_LONGEST_TEXT])).replace("/", " per ")
    without_thousands = re.sub(r"(?<=\d)[.,](?=\d{3})", "", spaced)
    return tuple(vocabulary().tidied(re.findall(r"[^\W_]+", without_thousands)))


def says(term: str, cell: object) -> bool:
    """Tell whether all of a cell is a spelling of a term."""
    return "".join(words_of(str(cell))) in vocabulary()[term]


@remembered
def mentions(term: str, cell: object) -> bool:
    """Tell whether some words of a cell are a spelling of a term."""
    words = words_of(str(cell))
    phrases = (words[i : i + count] for i in range(len(words)) for count in range(1, _LONGEST_PHRASE + 1))
    return not vocabulary()[term].isdisjoint(map("".join, phrases))


@remembered
def contains(term: str, cell: object) -> bool:
    """Tell whether a cell mentions a term, or has a long spelling of it within a word."""
    key = "".join(words_of(str(cell)))
    long_spellings = (spelling for spelling in vocabulary()[term] if len(spelling) >= _SURE_WITHIN_A_WORD)
    return mentions(term, cell) or any(spelling in key for spelling in long_spellings)


@remembered
def cores(key: str, *fillers: str) -> frozenset[str]:
    """Return what may be left of words that were run together, once some terms are taken from both ends."""
    known = _spellings_of(*fillers)
    begins = [{0}]  # by the number of fillers that are taken
    ends = [{len(key)}]
    while len(begins) <= _MOST_FILLERS and (begins[-1] or ends[-1]):
        begins.append({j for i in begins[-1] for j in range(i + 1, len(key) + 1) if key[i:j] in known})
        ends.append({i for j in ends[-1] for i in range(j) if key[i:j] in known})
    return frozenset(key[begin:end] for begin in chain(*begins) for end in chain(*ends) if begin <= end)


@remembered
def _spellings_of(*terms: str) -> frozenset[str]:
    return frozenset().union(*(vocabulary()[term] for term in terms))


@remembered
def any_of(*terms: str) -> str:
    """Return a pattern for the spellings of some terms, the longest first."""
    return "|".join(sorted(_spellings_of(*terms), key=lambda spelling: (-len(spelling), spelling)))


def flag_of(cell: object) -> bool | None:
    """Return what a yes or no, a 1 or 0, or a tick says, and None for any other cell."""
    if cell in (1, "1", "✓", "✔", "☑") or (isinstance(cell, str) and says("yes", cell)):
        return True
    if cell in (0, "0", "✗", "☐") or (isinstance(cell, str) and says("no", cell)):
        return False
    return None
