"""Choosing the format of a benchmark file by its content.

The formats are all rows of whole numbers, and their files have any ending. A flexible shop is full of counts that must
come out right, so other numbers seldom fit its format. The classic format takes almost any rows of an even length,
and many public flexible shops fit it too. So clear signs of a flexible shop rule out the classic format, and a file
that still fits two formats is refused.
"""

from collections.abc import Sequence

from lsjsp.files.account import Account
from lsjsp.files.formats.fjs import is_flexible_job, parse_flexible
from lsjsp.files.formats.jobshop import parse_classic
from lsjsp.files.formats.number_lines import NumberLine, number_lines
from lsjsp.files.formats.parsed_shop import ParsedShop
from lsjsp.model.errors import InputError
from lsjsp.model.shop.instance import Instance
from lsjsp.model.values import as_choice, as_count

CLASSIC, FLEXIBLE, WORKERS = "classic", "flexible", "workers"
FORMATS = {CLASSIC: "a classic job shop", FLEXIBLE: "a flexible job shop", WORKERS: "a flexible job shop with workers"}
"""The values of `instance.format`, with what they mean."""

_CONVINCING_CHOICES = 10  # steps with several machines; so many counts do not come out right by chance
_SAMPLED_ROWS = 50


def parse_benchmark(
    text: str, name: str, account: Account, *, ending: str = "", format: str | None = None, number: int | None = None
) -> Instance:
    """Return the shop in a benchmark file, in the given `format` or else in the one that its content fits.

    `number` picks one from a file that holds several. The `ending` .fjs settles what fits a classic shop as well.
    """
    lines = number_lines(text)
    if format is None:
        shop = _parse_by_content(lines, name, number, is_fjs=ending == ".fjs")
    else:
        shop = _parse(as_choice(format, "instance.format", list(FORMATS)), lines, name, number, by_lines=False)
    if shop.note:
        account.note(shop.note)
    if shop.doubt:
        account.guess("routes", shop.doubt, otherwise=shop.fix)
    return shop.instance


def _parse(format: str, lines: Sequence[NumberLine], name: str, number: int | None, by_lines: bool) -> ParsedShop:
    if format == CLASSIC:
        return parse_classic(lines, name, number)
    shop = parse_flexible(lines, name, has_workers=format == WORKERS, by_lines=by_lines)
    as_count(number or 1, "instance.number", most=1)
    return shop


def _parse_by_content(lines: Sequence[NumberLine], name: str, number: int | None, is_fjs: bool) -> ParsedShop:
    fits: dict[str, ParsedShop] = {}
    errors: dict[str, InputError] = {}
    for format in FORMATS:
        try:
            fits[format] = _parse(format, lines, name, number, by_lines=True)
        except InputError as error:
            errors[format] = error
    if FLEXIBLE in fits and (is_fjs or _choice_count(fits[FLEXIBLE].instance) >= _CONVINCING_CHOICES):
        fits.pop(CLASSIC, None)
    if len(fits) > 1:
        readings = " and as ".join(FORMATS[format] for format in fits)
        keys = " or ".join(f"instance.format={format}" for format in fits)
        raise InputError(f"the numbers can be read as {readings}; add {keys}")
    if fits and CLASSIC not in fits:
        return fits.popitem()[1]
    likely = _likely_format(lines, is_fjs)
    if likely in fits:
        return fits[likely]
    if fits:  # a damaged flexible shop must not pass for a classic one
        raise InputError(f"{errors[likely]}. If this is {FORMATS[CLASSIC]}, add instance.format={CLASSIC}")
    if is_fjs and likely != WORKERS:
        return _parse(FLEXIBLE, lines, name, number, by_lines=False)  # its lines may break anywhere
    raise errors[likely]


def _choice_count(instance: Instance) -> int:
    return sum(len(step.options) > 1 for job in instance.jobs for step in job.operations)


def _likely_format(lines: Sequence[NumberLine], is_fjs: bool) -> str:
    """Return the format that most of a file's jobs are in, for a file that is no flexible shop as a whole."""
    header = lines[0]
    job_count = int(header.words[0][:9]) if header.words[0].isdecimal() else 0
    rows = lines[1 : 1 + min(job_count, _SAMPLED_ROWS)]
    flexible_count = sum(is_flexible_job(row, has_workers=False) for row in rows)
    if len(header.words) == 3:
        worker_count = sum(is_flexible_job(row, has_workers=True) for row in rows)
        return WORKERS if worker_count > flexible_count else FLEXIBLE
    if flexible_count > len(rows) / 2 or (is_fjs and flexible_count):
        return FLEXIBLE
    return CLASSIC
