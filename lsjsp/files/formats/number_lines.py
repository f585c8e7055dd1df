"""The lines of numbers in a benchmark file, with the words that label them.

Such files mix numbers with titles, labels and comments. Words may be skipped, but no number that could be data is:
a line is either handed to a format's parser, or refused.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from lsjsp.files.sheets.cells import without_accents
from lsjsp.model import limits
from lsjsp.model.errors import InputError, show

_MOST_CHARACTERS = 25 * limits.OPERATIONS
_MOST_DIGITS = 15
_LONGEST_LABEL = 200  # characters
_LETTER = re.compile(r"[^\W\d_]")
_DIGIT = re.compile(r"\d")
_TOKEN = re.compile(r"[^\s,;:=|()\[\]{}]+")
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?")
_START_OF_NUMBER = re.compile(r"[-.]?\d")
_JOB_VALUE_LABELS = {  # by the field of a job
    "release": re.compile(r"(jobs? )?(release|ready|arrival)s?( ?(time|date)s?)?"),
    "due": re.compile(r"(jobs? )?due( ?(time|date)s?)?"),
    "deadline": re.compile(r"(jobs? )?deadlines?"),
    "weight": re.compile(r"(jobs? )?weights?"),
}
_HEADING = re.compile(r"((set ?ups?|changeovers?|times|matrix|of|for|on) )*(machine|matrix|job|m|j) ?\d+")
_REMARK = re.compile(  # a fact about the instance, and no part of it
    r"((best|known|lower|upper|optimal) )*"
    r"(instance|name|seed|year|optimum|optimal|opt|best|known|makespan|cmax|solution|value|bounds?|lb|ub)( \d+)+"
)
_SETTING = re.compile(r"[:=]\s*[\[(]?\d[\d.]*[\])]?\s*($|[,;]|\w+\s*[:=])")  # as in "horizon: 90" or "r1=0 r2=5"
_RULE = re.compile(r"\b(release|ready|arrival|due|deadline|weight|setup|shift|demand|transport)")


class Title(NamedTuple):
    """A title is a line of words with a number among them. It may only stand before a shop."""

    place: int
    text: str

    def refusal(self) -> InputError:
        """Return the error for a line that is no title after all."""
        fix = "correct it, or put # before it if it is a remark"
        return InputError(f"line {self.place}: the numbers in {show(self.text.strip())} cannot be read; {fix}")


@dataclass(frozen=True)
class NumberLine:
    """A number line has its `place` in the file, and as its `label` the words that stand before or beside it."""

    place: int
    words: Sequence[str]
    label: str = ""  # in small letters, with single spaces and without punctuation
    title: Title | None = None  # one that stands between the previous line of numbers and this one

    @cached_property
    def numbers(self) -> list[int]:
        """Return the words as whole numbers."""
        return [whole_number(word, self.place) for word in self.words]

    @property
    def job_field(self) -> str | None:
        """Return the field of a job, such as release, if the label says that the line has its value for each job."""
        return _job_field(self.label)


def whole_number(word: str, place: int) -> int:
    """Return a word in the line `place` as a whole number."""
    if not (word.isascii() and word.isdigit() and len(word) <= _MOST_DIGITS):
        raise InputError(f"line {place}: {show(word)} is not a whole number of 0 or more")
    return int(word)


def number_lines(text: str) -> list[NumberLine]:
    """Return the lines of numbers in a text, of which there is at least one. A comment begins with #."""
    limits.within(text.count("\n"), limits.ROWS, "lines")
    limits.within(len(text), _MOST_CHARACTERS, "characters")
    lines: list[NumberLine] = []
    label = ""
    title: Title | None = None
    unread: Title | None = None  # the first line that has data, and that no format reads
    for place, raw in enumerate(text.split("\n"), 1):
        content, _, comment = raw.strip().partition("#")
        if _LETTER.search(content or comment):
            label = _as_label(content or comment)
        words, inline_label = _numbers_and_label(content)
        if words:
            lines.append(NumberLine(place, words, inline_label or label or _as_label(comment), title))
            label = ""
            title = None
        elif any(_are_numbers(content)) and not _HEADING.fullmatch(label) and not _REMARK.fullmatch(label):
            title = Title(place, content)
            if unread is None and _looks_like_data(content):
                unread = title
        if lines and unread:
            break
    if not lines:
        raise InputError("found no line with the numbers of jobs and machines; is this a job-shop file?")
    if refused := unread or title:  # a title that is left stands before no shop
        raise refused.refusal()
    return lines


def _as_label(words: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", without_accents(words[:_LONGEST_LABEL])))


def _job_field(label: str) -> str | None:
    return next((field for field, spellings in _JOB_VALUE_LABELS.items() if spellings.fullmatch(label)), None)


def _numbers_and_label(content: str) -> tuple[list[str], str]:
    """Return the words of a line of numbers, and its label if it is like `Release times: 0 20`. Prose has neither."""
    if not _DIGIT.search(content):
        return [], ""
    if not _LETTER.search(content):
        return content.split(), ""
    first_number = next(_START_OF_NUMBER.finditer(content)).start()
    label = _as_label(content[:first_number])
    return (_TOKEN.findall(content[first_number:]), label) if _job_field(label) else ([], "")


def _are_numbers(content: str) -> Iterator[bool]:
    """Yield for each word of a line whether it is a number."""
    return (bool(_NUMBER.fullmatch(token)) for token in _TOKEN.findall(content))


def _looks_like_data(content: str) -> bool:
    """Tell whether a line of words and numbers is more than a title, such as `Lawrence (Table 3, instance 1)`."""
    has_row_of_numbers = any(first and second for first, second in pairwise(_are_numbers(content)))
    return has_row_of_numbers or bool(_SETTING.search(content) or _RULE.search(content.lower()))


def refuse_titles(lines: Iterable[NumberLine]) -> None:
    """Raise an InputError if words with a number stand before any of these lines, which begin no shop."""
    for line in lines:
        if line.title:
            raise line.title.refusal()
