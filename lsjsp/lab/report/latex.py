"""Tables that fit the page of a standard article, and need no package.

Widths are estimates for Computer Modern at eight points, and err on the wide side. A table that is too wide or too
long becomes several, each with the header and the columns that identify a row.
"""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache

Row = Sequence[tuple[str, bool]]  # each cell's text, and whether it is bold

_PAGE_WIDTH, _PAGE_LINES = 345.0, 44
_PADDING = 6.0  # between two columns
_WIDEST_KEYS, _WIDEST_HEADER = 170.0, 52.0
_ESCAPES = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "±": r"$\pm$"}
_ESCAPES |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"}
_ESCAPES |= {"†": r"$^\dagger$", "‡": r"$^\ddagger$", "≥": r"$\geq$"}
_ESCAPES |= {sign: "\\" + sign for sign in "&%$#_{}"}
_SYMBOLS = dict(zip("×≤≠≈→←·∞µ", ("times", "leq", "neq", "approx", "to", "gets", "cdot", "infty", "mu"), strict=True))
_ESCAPES |= {sign: rf"$\{name}$" for sign, name in _SYMBOLS.items()} | {"°": r"$^\circ$", '"': r"\texttt{\char34}"}
_ESCAPES |= {sign: f"$^{unicodedata.digit(sign)}$" for sign in "¹²³"} | {"−": "$-$", "`": "{}`", "ς": r"$\varsigma$"}
_AS_THEY_ARE = "ßæÆœŒøØłŁı–—‘’“”…¿¡§"  # LaTeX's own fonts have these, as they have letters under the next accents
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_POINTS = dict.fromkeys("ijlft.,:;'!|()[]-_ ", 3.4) | dict.fromkeys("0123456789acegorszI*", 4.3)
_POINTS |= dict.fromkeys("bdhknpquvxy†‡", 4.8) | dict.fromkeys("MW@", 8.8)


def tabulars(
    header: Sequence[str], rows: Sequence[Row], numeric: Sequence[bool], keys: Sequence[int], legend: str
) -> str:
    widths = [_column_width(name, [row[i] for row in rows]) for i, name in enumerate(header)]
    for key in keys:
        widths[key] = min(widths[key], _WIDEST_KEYS / len(keys) * 1.1)
    parts = []
    for columns in _blocks(widths, keys):
        form = "".join("r" if numeric[i] else "l" for i in columns)
        top = " & ".join(_boxed(header[i], widths[i], numeric[i], "b") for i in columns)
        for page in _pages(rows, columns, widths):
            lines = [rf"\noindent\begin{{tabular}}{{@{{}}{form}@{{}}}}", r"\hline", top + r" \\", r"\hline"]
            lines += [" & ".join(_cell(*row[i], widths[i], numeric[i]) for i in columns) + r" \\" for row in page]
            parts.append("\n".join([*lines, r"\hline", r"\end{tabular}"]))
    body = "\n\\par\\bigskip\n".join(parts) + (
        f"\n\\par\\smallskip\\noindent {_escaped(legend)}\\par" if legend else ""
    )
    return f"{{\\footnotesize\\setlength{{\\tabcolsep}}{{{_PADDING / 2:g}pt}}%\n{body}}}\n"


def _width(words: str, bold: bool = False) -> float:
    printed = "".join(sign if _letter(sign) else _code(sign) for sign in words)
    return sum(_POINTS.get(sign, 7.2) for sign in printed) * (1.18 if bold else 1)


def _column_width(name: str, cells: Sequence[tuple[str, bool]]) -> float:
    heading = min(_WIDEST_HEADER, max(map(_width, name.split()), default=0))
    return math.ceil(max(heading, *(_width(*cell) for cell in cells), 8))


def _blocks(widths: list[float], keys: Sequence[int]) -> list[list[int]]:
    """Also narrows a column of text that would not fit beside the keys."""
    room = _PAGE_WIDTH - sum(widths[key] + _PADDING for key in keys)
    blocks, left = [list(keys)], room
    for i in (i for i in range(len(widths)) if i not in keys):
        widths[i] = min(widths[i], left if left > 120 else room)
        if widths[i] > left:
            blocks.append(list(keys))
            left = room
        blocks[-1].append(i)
        left -= widths[i] + _PADDING
    return blocks


def _pages(rows: Sequence[Row], columns: list[int], widths: list[float]) -> Iterator[list[Row]]:
    page, lines = list[Row](), 0
    for row in rows:
        overflow = max(_width(*row[i]) / widths[i] for i in columns)
        needs = 1 if overflow <= 1 else math.ceil(1.3 * overflow)
        if page and lines + needs > _PAGE_LINES:
            yield page
            page, lines = [], 0
        page.append(row)
        lines += needs
    yield page


def _cell(words: str, bold: bool, width: float, numeric: bool) -> str:
    content = _escaped(words) if _width(words, bold) <= width else _boxed(words, width, numeric, "t")
    return rf"\textbf{{{content}}}" if bold else content


def _boxed(words: str, width: float, right: bool, anchor: str) -> str:
    """A word that is wider than the box may break anywhere."""
    pieces = [
        r"\allowbreak{}".join(map(_escaped, piece)) if _width(piece) > width else _escaped(piece)
        for piece in re.split(r"(?<=[ _])", words)
    ]
    body = "".join(piece + r"\allowbreak{}" * piece.endswith("_") for piece in pieces)
    return rf"\parbox[{anchor}]{{{width:.0f}pt}}{{\ragged{'left' if right else 'right'}\strut{{}}{body}\strut}}"


def _escaped(words: str) -> str:
    return "".join(_letter(sign) or _escaped(_code(sign)) for sign in words)


@cache
def _letter(sign: str) -> str | None:
    """None for one that LaTeX cannot print without a package."""
    if sign in _ESCAPES or sign in _AS_THEY_ARE or (sign.isascii() and sign.isprintable()):
        return _ESCAPES.get(sign, sign)
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(sign, "")):
        name = greek[2].lower().replace("lamda", "lambda")
        known = "Α" <= sign <= "Ω" or "α" <= sign <= "ω"
        return _LIKE_LATIN.get(sign) or (rf"$\{name if greek[1] == 'SMALL' else name.title()}$" if known else None)
    base, *marks = list(unicodedata.normalize("NFD", sign))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    return None


def _code(sign: str) -> str:
    return f"[U+{ord(sign):04X}]"
