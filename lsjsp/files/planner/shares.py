"""Scrap, yield and efficiency, which people write as 0.85, 85 or 85 %."""

from decimal import Decimal
from fractions import Fraction

from lsjsp.files.sheets.cells import Fault, Measured
from lsjsp.files.tables import Row, Table
from lsjsp.files.vocabulary import mentions

_LARGEST_FRACTION = {
    "scrap": Decimal("0.99"),
    "yield": Decimal(1),
    "efficiency": Decimal(3),
}  # a larger number is in percent


def settle_shares(table: Table) -> None:
    """Each becomes a fraction. Scrap of 1 or more without a % may be a count of pieces, and is not read."""
    for name in _LARGEST_FRACTION.keys() & table.columns.keys():
        column, plain = table.columns[name], dict[Row, Decimal]()
        for row in (row for row in table.rows if not isinstance(row.cells.get(name, Fault("")), Measured | Fault)):
            marked = isinstance(cell := row.cells[name], str) and cell.endswith("%")
            row.cells[name] = str(cell).removesuffix("%").strip() if marked else cell
            if marked:
                row.cells[name] = Measured.of(Decimal(row.any_number(name)) / 100, "%")
            else:
                plain[row] = Decimal(row.any_number(name))
        said = "%" in column.header.text or mentions("percent", column.header.text)
        large = max(plain.values(), default=0) > _LARGEST_FRACTION[name]
        if name == "scrap" and large and not (said or column.given):
            table.drop(name)
            continue
        for row, number in plain.items():
            row.cells[name] = Measured.of(number / (100 if large or (said and name == "scrap") else 1), "%")


def share(row: Row, column: str) -> Fraction:
    return Fraction(row.any_number(column))


def efficiency(row: Row) -> Fraction:
    if "efficiency" not in row.cells:
        return Fraction(1)
    if (own := share(row, "efficiency")) <= 0:
        raise row.error("efficiency", "work would never end; write 100 % for the standard pace")
    return own
