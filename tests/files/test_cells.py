"""The cells of each kind of workbook are what their user sees."""

import dataclasses
import zipfile
from datetime import date, datetime, timedelta
from decimal import Decimal

import openpyxl
import pytest
import xlwt
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from lsjsp import InputError
from lsjsp.files.sheets.cells import ExactTime, Fault
from lsjsp.files.sheets.workbooks import read_workbook

NINETY_MINUTES = timedelta(minutes=90)
FORMATTED = [
    *[(0.0625, form, NINETY_MINUTES) for form in ("[mm]", "[M]", "[ss]", "[h]:mm", "h:mm:ss", '[mm] "min"')],
    *[(1.5, form, timedelta(hours=36)) for form in ("[mm]", "[hh]", "[s]", "h:mm", "[Red][h]:mm;@", "d hh:mm")],
    (100.25, "h:mm", timedelta(days=100, hours=6)),
    (46391, "dd/mm/yyyy", date(2027, 1, 4)),
    (46391, "[$-409]d-mmm;@", date(2027, 1, 4)),
    (46391, "yyyy-mm-dd hh:mm", datetime(2027, 1, 4)),
    (46391.25, "hh:mm", datetime(2027, 1, 4, 6)),
    (1.5, "General", Decimal("1.5")),
    (1.5, "[Red]0.00", Decimal("1.5")),
    (1.5, r"0.0\ \m\i\n", Decimal("1.5")),
    (7, "000", "007"),
]


def xlsx_with(path, cells, epoch=None):
    book = openpyxl.Workbook()
    book.epoch = epoch or book.epoch
    for row, (value, form) in enumerate(cells, 1):
        book.active.cell(row, 1, value).number_format = form
    book.save(path / "book.xlsx")
    return [line[0] for line in read_workbook(path / "book.xlsx")[0].lines]


def xls_with(path, cells):
    book = xlwt.Workbook()
    sheet = book.add_sheet("one")
    for row, (value, form) in enumerate(cells):
        sheet.write(row, 0, value, xlwt.easyxf(num_format_str=form))
    book.save(str(path / "book.xls"))
    return [line[0] for line in read_workbook(path / "book.xls")[0].lines]


@pytest.mark.parametrize("case", [str, str.upper])
@pytest.mark.parametrize("read", [xlsx_with, xls_with])
def test_a_number_format_means_the_same_in_any_letter_case(tmp_path, read, case):
    cells = read(tmp_path, [(value, case(form)) for value, form, _ in FORMATTED])
    assert cells == [expected for _, _, expected in FORMATTED]


def test_dates_and_durations_that_count_from_1904(tmp_path):
    cells = xlsx_with(tmp_path, [(44929, "d.m.yy"), (60.5, "h:mm")], CALENDAR_MAC_1904)
    assert cells == [date(2027, 1, 4), timedelta(days=60.5)]


def test_our_dates_stay_exact_when_a_spreadsheet_saves_them_again(tmp_path):
    assert isinstance(xlsx_with(tmp_path, [(46391, r"DDD\ YYYY\-MM\-DD\ HH:MM")])[0], ExactTime)


@pytest.mark.filterwarnings("error")
def test_a_number_that_its_format_leaves_in_doubt_is_a_fault(tmp_path):
    too_large, doubtful = xlsx_with(tmp_path, [(5_000_000, "d.m.yy"), (60.5, "h:mm")])
    assert "A1" in too_large.cause and "no date" in too_large.cause
    assert "A2" in doubtful.cause and "[h]:mm" in doubtful.cause


def test_a_sheet_cannot_be_changed_and_knows_its_struck_cells_at_once(tmp_path):
    book = openpyxl.Workbook()
    book.active.cell(70, 2, "old").font = Font(strike=True)
    book.save(tmp_path / "book.xlsx")
    (sheet,) = read_workbook(tmp_path / "book.xlsx")
    assert sheet.struck == {70: {2}}
    assert sheet.lines[-1] == ("", "old")
    with pytest.raises(dataclasses.FrozenInstanceError):
        sheet.hidden = True
    for part in (sheet.lines, sheet.lines[-1], sheet.head, sheet.struck):
        with pytest.raises(TypeError):
            part[0] = ""


NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "style", "table", "text")
)


def ods(path, table, automatic_styles="", named_styles="", table_style=""):
    with zipfile.ZipFile(path / "book.ods", "w") as archive:
        archive.writestr(
            "styles.xml",
            f"<office:document-styles {NAMESPACES}><office:styles>{named_styles}</office:styles>"
            "</office:document-styles>",
        )
        archive.writestr(
            "content.xml",
            f"<office:document-content {NAMESPACES}><office:automatic-styles>{automatic_styles}"
            "</office:automatic-styles><office:body><office:spreadsheet>"
            f'<table:table table:name="one" table:style-name="{table_style}">{table}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return read_workbook(path / "book.ods")[0]


def row(*cells, attributes=""):
    return f"<table:table-row {attributes}>{''.join(cells)}</table:table-row>"


def cell(shown, attributes="", kind="string"):
    return f'<table:table-cell office:value-type="{kind}" {attributes}><text:p>{shown}</text:p></table:table-cell>'


def style(name, line="", parent="", family="table-cell"):
    properties = f'<style:text-properties style:text-line-through-style="{line}"/>' if line else ""
    names = f'style:name="{name}" style:family="{family}" style:parent-style-name="{parent}"'
    return f"<style:style {names}>{properties}</style:style>"


@pytest.mark.parametrize(
    ("kind", "value", "shown", "expected"),
    [
        *[("time", value, "01:30", NINETY_MINUTES) for value in ("PT01H30M00S", "PT90M", "PT5400S", "P0Y0M0DT1H30M")],
        *[("time", value, "36:00", timedelta(hours=36)) for value in ("PT36H00M00S", "PT36H", "P1DT12H")],
        ("time", "P2D", "48:00:00", timedelta(days=2)),
        ("time", "PT1.25S", "00:01.25", timedelta(seconds=1.25)),
        ("time", "-PT1H", "-01:00", timedelta(hours=-1)),
        ("date", "1899-12-30T01:30:00", "01:30", NINETY_MINUTES),
        *[
            ("date", f"2027-01-04{rest}", "04.01.27", date(2027, 1, 4))
            for rest in ("", "Z", "+01:00", "-05:00", "T00:00:00")
        ],
        *[
            ("date", f"2027-01-04T{rest}", "04.01.27 06:30", datetime(2027, 1, 4, 6, 30))
            for rest in ("06:30:00", "06:30:00Z", "06:30:00+02:00", "06:29:59.999999999")
        ],
        ("date", "2027-01-04", "04.01.27 00:00", datetime(2027, 1, 4)),
        ("date", "2027-01-04T24:00:00", "05.01.27 00:00", datetime(2027, 1, 5)),
        ("time", "P1M", "a month", None),
        ("date", "12027-01-04", "far off", None),
    ],
)
def test_ods_durations_and_dates(tmp_path, kind, value, shown, expected):
    ((found,),) = ods(tmp_path, row(cell(shown, f'office:{kind}-value="{value}"', kind))).lines
    assert isinstance(found, Fault) if expected is None else found == expected


def test_ods_numbers_and_text(tmp_path):
    numbers = [("float", 7, "007"), ("float", 1.5, "1,5 h"), ("percentage", 0.8, "80 %"), ("currency", 3, "3 €")]
    cells = [cell(shown, f'office:value="{value}"', kind) for kind, value, shown in numbers]
    comment = "<office:annotation><text:p>ask</text:p></office:annotation>"
    cells.append(
        cell("a<text:s/><text:span>b</text:span></text:p><text:p>c").replace("<text:p>", comment + "<text:p>", 1)
    )
    cells += [cell("PT1H0M0S"), cell("WAHR", 'office:boolean-value="true"', "boolean")]
    (line,) = ods(tmp_path, row(*cells)).lines
    assert line == ("007", Decimal("1.5"), Decimal("0.8"), 3, "a b c", "PT1H0M0S", "True")
    assert (line[1].unit, line[2].unit) == ("h", "%")


def test_ods_cells_are_struck_by_any_style_that_reaches_them(tmp_path):
    automatic = style("heir", parent="Old") + style("plain", "none", "Old") + style("words", "solid", family="text")
    automatic += style("loop", parent="loop")
    table = '<table:table-column/><table:table-column table:default-cell-style-name="heir"/>'
    table += row(cell("a"), cell("b", 'table:style-name="plain"'))
    table += row(cell("a", 'table:number-columns-repeated="3"'))
    table += row(cell("a"), cell("b"), attributes='table:default-cell-style-name="Old"')
    table += row(cell("a", 'table:style-name="heir"'), cell("b", 'table:style-name="loop"'))
    table += row(cell('<text:span text:style-name="words">a</text:span>'))
    table += row(cell('<text:span text:style-name="words">10</text:span> 12'))
    assert ods(tmp_path, table, automatic, style("Old", "solid")).struck == {2: {2}, 3: {1, 2}, 4: {1}, 5: {1}}


def test_ods_repeats_merges_and_what_is_hidden(tmp_path):
    empty = '<table:table-cell table:number-columns-repeated="16000"/>'
    table = '<table:table-column/><table:table-column table:visibility="collapse"/>'
    table += row(cell("a", 'table:number-columns-spanned="2"'), "<table:covered-table-cell/>", cell("b"), empty)
    table += row(empty)
    table += row(cell("c"), attributes='table:number-rows-repeated="2" table:visibility="filter"')
    table += row(empty, attributes='table:number-rows-repeated="1048000"')
    hiding = '<style:style style:name="t" style:family="table"><style:table-properties table:display="false"/>'
    sheet = ods(tmp_path, table, hiding + "</style:style>", table_style="t")
    assert sheet.lines == (("a", "a", "b"), (), ("c",), ("c",))
    assert (sheet.hidden, sheet.hidden_rows, sheet.hidden_columns) == (True, {3, 4}, {2})


@pytest.mark.parametrize(("rows", "columns"), [(10**6, 10**4), (5 * 10**6, 1), (1, 5 * 10**6)])
def test_an_ods_sheet_cannot_unfold_past_the_limits(tmp_path, rows, columns):
    repeated = cell("a", f'table:number-columns-repeated="{columns}"')
    with pytest.raises(InputError, match="the limit is"):
        ods(tmp_path, row(repeated, attributes=f'table:number-rows-repeated="{rows}"'))
