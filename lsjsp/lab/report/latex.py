"""Tables that fit the page of a standard article, and need no package.

Widths are estimates in points for Computer Modern at eight points, and err on the wide side. A table that is too wide
or too long becomes several, each with the header and the columns that identify a row.
"""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache

Row = Sequence[tuple[str, bool]]
"""Each cell's text, and whether it is bold."""

_PAGE_WIDTH = 345.0
_PAGE_LINES = 44
_PADDING = 6.0  # between two columns
_WIDEST_KEYS = 187.0  # together
_WIDEST_HEADER_WORD = 52.0
_NARROWEST_COLUMN = 8
_NARROWEST_WRAPPED_COLUMN = 120
_BOLD_FACTOR = 1.18
_WRAPPING_FACTOR = 1.3  # wrapped lines are not full
_USUAL_WIDTH = 7.2
_WIDTHS = {
    **dict.fromkeys("ijlft.,:;'!|()[]-_ ", 3.4),
    **dict.fromkeys("0123456789acegorszI*", 4.3),
    **dict.fromkeys("bdhknpquvxy†‡", 4.8),
    **dict.fromkeys("MW@", 8.8),
}

_MATHEMATICS = {
    "±": r"\pm",
    "×": r"\times",
    "−": "-",
    "≤": r"\leq",
    "≥": r"\geq",
    "≠": r"\neq",
    "≈": r"\approx",
    "→": r"\to",
    "←": r"\gets",
    "·": r"\cdot",
    "∞": r"\infty",
    "µ": r"\mu",
    "ς": r"\varsigma",
    "†": r"^\dagger",
    "‡": r"^\ddagger",
    "°": r"^\circ",
    "¹": "^1",
    "²": "^2",
    "³": "^3",
}
_ESCAPES = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": "{}`",
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"${formula}$" for sign, formula in _MATHEMATICS.items()},
}
_IN_THE_FONTS = "ßæÆœŒøØłŁı–—‘’“”…¿¡§"
_ACCENTS = dict(  # LaTeX's commands, by Unicode's combining marks
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_GREEK_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))


def tabulars(
    header: Sequence[str], rows: Sequence[Row], numeric: Sequence[bool], keys: Sequence[int], legend: str
) -> str:
    """Return a table as LaTeX. `numeric` columns are set flush right, and `keys` are repeated in every part."""
    widths = [_column_width(name, [row[column] for row in rows]) for column, name in enumerate(header)]
    for key in keys:
        widths[key] = min(widths[key], _WIDEST_KEYS // len(keys))
    parts = []
    for columns in _fit_columns(widths, keys):
        alignments = "".join("r" if numeric[column] else "l" for column in columns)
        head = _line([_boxed(header[column], widths[column], numeric[column], "b") for column in columns])
        for page in _pages(rows, columns, widths):
            body = [_line([_cell(*row[column], widths[column], numeric[column]) for column in columns]) for row in page]
            begin = rf"\noindent\begin{{tabular}}{{@{{}}{alignments}@{{}}}}"
            parts.append("\n".join([begin, r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}"]))
    content = "\n\\par\\bigskip\n".join(parts)
    if legend:
        content += f"\n\\par\\smallskip\\noindent {_escaped(legend)}\\par"
    return f"{{\\footnotesize\\setlength{{\\tabcolsep}}{{{_PADDING / 2:g}pt}}%\n{content}}}\n"


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _width(words: str, bold: bool = False) -> float:
    width = sum(map(_sign_width, words))
    return width * _BOLD_FACTOR if bold else width


@cache
def _sign_width(sign: str) -> float:
    printed = sign if _command_for(sign) else _code_of(sign)
    return sum(_WIDTHS.get(part, _USUAL_WIDTH) for part in printed)


def _column_width(name: str, cells: Row) -> float:
    longest_header_word = max(map(_width, name.split()), default=0)
    header_width = min(_WIDEST_HEADER_WORD, longest_header_word)
    return math.ceil(max(header_width, _NARROWEST_COLUMN, *(_width(*cell) for cell in cells)))


def _fit_columns(widths: list[float], keys: Sequence[int]) -> list[list[int]]:
    """Return the columns of each part of the table, and narrow the `widths` of those that fit beside no keys."""
    room = _PAGE_WIDTH - sum(widths[key] + _PADDING for key in keys)
    parts = [list(keys)]
    room_left = room
    for column in range(len(widths)):
        if column in keys:
            continue
        can_wrap_here = room_left > _NARROWEST_WRAPPED_COLUMN
        widths[column] = min(widths[column], room_left if can_wrap_here else room)
        if widths[column] > room_left:
            parts.append(list(keys))
            room_left = room
        parts[-1].append(column)
        room_left -= widths[column] + _PADDING
    return parts


def _pages(rows: Sequence[Row], columns: list[int], widths: list[float]) -> Iterator[list[Row]]:
    """Yield the rows that each page holds."""
    page: list[Row] = []
    lines_used = 0
    for row in rows:
        fullness = max(_width(*row[column]) / widths[column] for column in columns)
        line_count = 1 if fullness <= 1 else math.ceil(_WRAPPING_FACTOR * fullness)
        if page and lines_used + line_count > _PAGE_LINES:
            yield page
            page = []
            lines_used = 0
        page.append(row)
        lines_used += line_count
    yield page


def _cell(words: str, bold: bool, width: float, numeric: bool) -> str:
    fits = _width(words, bold) <= width
    content = _escaped(words) if fits else _boxed(words, width, numeric, "t")
    return rf"\textbf{{{content}}}" if bold else content


def _boxed(words: str, width: float, flush_right: bool, anchor: str) -> str:
    """Return a box whose text breaks at spaces and underscores, and anywhere in a word that is wider than the box."""
    body = ""
    for piece in re.split(r"(?<=[ _])", words):
        joint = r"\allowbreak{}" if _width(piece) > width else ""
        body += joint.join(map(_escaped, piece))
        if piece.endswith("_"):
            body += r"\allowbreak{}"
    alignment = r"\raggedleft" if flush_right else r"\raggedright"
    return rf"\parbox[{anchor}]{{{width:.0f}pt}}{{{alignment}\strut{{}}{body}\strut}}"


def _escaped(words: str) -> str:
    return "".join(_command_for(sign) or _escaped(_code_of(sign)) for sign in words)


@cache
def _command_for(sign: str) -> str | None:
    """Return the LaTeX for a character, or None if it cannot be printed without a package."""
    if sign in _ESCAPES:
        return _ESCAPES[sign]
    if sign in _IN_THE_FONTS or (sign.isascii() and sign.isprintable()):
        return sign
    return _greek_letter(sign) or _accented_letter(sign)


def _greek_letter(sign: str) -> str | None:
    if sign in _GREEK_LIKE_LATIN:
        return _GREEK_LIKE_LATIN[sign]
    is_greek = sign.isalpha() and ("Α" <= sign <= "Ω" or "α" <= sign <= "ω")
    if not is_greek:
        return None
    name = unicodedata.name(sign).split()[-1].lower().replace("lamda", "lambda")
    return rf"$\{name.title() if sign.isupper() else name}$"


def _accented_letter(sign: str) -> str | None:
    letter, *marks = list(unicodedata.normalize("NFD", sign))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{letter}}}"
    return None


def _code_of(sign: str) -> str:
    return f"[U+{ord(sign):04X}]"
