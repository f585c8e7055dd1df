"""The words of headers and cells in each language. They are data: words/en.yaml explains their form."""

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

_F = TypeVar("_F", bound=Callable[..., Any])
Language = dict[str, list[str]]  # the spellings of each term
_SHIPPED = ("en", "es", "de", "fr", "pt", "it")
_IN_ORDER = {"weekday_names": 7, "weekday_letters": 7, "month_names": 12}
_CHOICE = re.compile(r"\(([^()\[\]]*)\)|\[([^()\[\]]*)\]|<(\w+)>")
_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_LONGEST_PHRASE = 5  # words
_SURE_WITHIN_A_WORD = 5  # letters
_MOST_FILLERS = 3  # on each side


class Vocabulary:
    """A spelling is kept as its words run together, so that spacing never matters."""

    def __init__(self, languages: Sequence[Language]) -> None:
        self.languages = languages
        self._terms: dict[str, frozenset[str] | None] = {}
        self.per, self.links = (
            {folded(word) for own in languages for word in own.get(term, ())} for term in ("per", "link")
        )

    def __getitem__(self, term: str) -> frozenset[str]:
        if term not in self._terms:
            self._terms[term] = None
            written = {own for language in self.languages for own in language.get(term, ())}
            written |= {own.translate(_UMLAUTS) for own in written}
            self._terms[term] = frozenset(key for own in written for key in self._keys(own)) - {""}
        if (found := self._terms[term]) is None:
            raise InputError(f"<{term}> is spelled with itself; take it out")
        return found

    def tidied(self, words: list[str]) -> list[str]:
        """With one word for per, and without the links between other words."""
        kept = [word for i, word in enumerate(words) if word not in self.links or not 0 < i < len(words) - 1]
        return ["per" if word in self.per and len(words) > 1 else word for word in kept]

    def _keys(self, spelling: str) -> Iterator[str]:
        plain = re.sub(r"[^\w()\[\]|<>]+", " ", without_accents(spelling).replace("/", " per "))
        todo = ["".join(self.tidied(plain.split()))]
        while todo:
            limits.within(len(todo), limits.SPELLINGS, "spellings of one entry", "list fewer choices")
            if found := _CHOICE.search(own := todo.pop()):
                choices = self[found[3]] if found[3] else (found[1] or f"{found[2] or ''}|").split("|")
                todo += [own[: found.start()] + choice + own[found.end() :] for choice in choices]
            else:
                yield re.sub(r"[\W_]", "", own)


@cache
def _shipped() -> Vocabulary:
    return Vocabulary([_language(Path(__file__).parent / "words" / f"{name}.yaml") for name in _SHIPPED])


def _language(path: Path) -> Language:
    document = parse_yaml(read_text(path))
    if not isinstance(document, dict):
        raise InputError("a file of words has lines such as `machine: Maschine, Arbeitsplatz`")
    language = {}
    for term, given in document.items():
        entries = given if isinstance(given, list) else [given]
        if not all(isinstance(entry, str) for entry in entries):
            raise InputError(f"{term}: write its spellings with commas between them")
        language[term] = [own.strip() for entry in entries for own in entry.split(",") if own.strip()]
        if len(language[term]) != _IN_ORDER.get(term, len(language[term])):
            raise InputError(f"{term} needs {_IN_ORDER[term]} entries, in order")
    return language


_EXTENDED: ContextVar[Vocabulary | None] = ContextVar("vocabulary", default=None)


def vocabulary() -> Vocabulary:
    return _EXTENDED.get() or _shipped()


@contextmanager
def extended_by(path: Path | None) -> Iterator[None]:
    """Read with a user's words beside the shipped ones."""
    token = _EXTENDED.set(_extended(path) if path else None)
    try:
        yield
    finally:
        _EXTENDED.reset(token)


def _extended(path: Path) -> Vocabulary:
    terms = _shipped().languages[0]
    with at(path):
        own = _language(path)
        used = re.findall(r"<(\w+)>", " ".join(spelling for entry in own.values() for spelling in entry))
        for term in (*own, *used):
            if term not in terms and re.sub("_(rare|words|hint)$", "", term) not in terms:
                raise InputError(f"there is no term {show(term)}; {suggest(term, terms)}")
        extended = Vocabulary([*_shipped().languages, own])
        for term in (*terms, *own):
            limits.within(len(extended[term]), limits.SPELLINGS, f"spellings of {term}", "list fewer choices")
    return extended


def remembered(function: _F) -> _F:
    """A cache for a function whose answer depends on the vocabulary."""
    cached = lru_cache(maxsize=8192)(lambda _, *arguments: function(*arguments))
    return wraps(function)(lambda *arguments: cached(vocabulary(), *arguments))  # type: ignore[return-value]


@remembered
def words_of(text: str) -> tuple[str, ...]:
    """`CycleTime/Pc` has the words cycle, time, per and pc."""
    spaced = re.sub(r"(?<=\d)[.,](?=\d{3})", "", folded(_BOUNDARY.sub(" ", text[:120])))
    return tuple(vocabulary().tidied(re.findall(r"[^\W_]+", spaced.replace("/", " per "))))


def says(term: str, cell: object) -> bool:
    """Whether all of it is a spelling of the term."""
    return "".join(words_of(str(cell))) in vocabulary()[term]


@remembered
def mentions(term: str, cell: object) -> bool:
    """Whether some of its words are."""
    words, known = words_of(str(cell)), vocabulary()[term]
    phrases = (words[i : i + count] for i in range(len(words)) for count in range(1, _LONGEST_PHRASE + 1))
    return any("".join(phrase) in known for phrase in phrases)


@remembered
def contains(term: str, cell: object) -> bool:
    """Whether it mentions the term, or has a long spelling of it within a word."""
    key = "".join(words_of(str(cell)))
    return mentions(term, cell) or any(len(own) >= _SURE_WITHIN_A_WORD and own in key for own in vocabulary()[term])


@remembered
def cores(key: str, *fillers: str) -> frozenset[str]:
    """What may be left of words that were run together, once spellings of these terms are taken from both ends."""
    known, starts, ends = _union(*fillers), [{0}], [{len(key)}]
    while len(starts) <= _MOST_FILLERS and (starts[-1] or ends[-1]):
        starts.append({j for i in starts[-1] for j in range(i + 1, len(key) + 1) if key[i:j] in known})
        ends.append({i for j in ends[-1] for i in range(j) if key[i:j] in known})
    return frozenset(key[i:j] for i in chain(*starts) for j in chain(*ends) if i <= j)


@remembered
def _union(*terms: str) -> frozenset[str]:
    return frozenset().union(*(vocabulary()[term] for term in terms))


@remembered
def any_of(*terms: str) -> str:
    """A pattern for their spellings, the longest first."""
    return "|".join(sorted(_union(*terms), key=lambda own: (-len(own), own)))


def flag_of(cell: object) -> bool | None:
    """Of yes or no, 1 or 0, or a tick."""
    if cell in (1, "1", "✓", "✔", "☑") or (isinstance(cell, str) and says("yes", cell)):
        return True
    return False if cell in (0, "0", "✗", "☐") or (isinstance(cell, str) and says("no", cell)) else None
