import pytest
from helpers import workbook

from lsjsp.files.instances import read_with_account


@pytest.fixture
def sheets(tmp_path):
    """Reads a workbook whose sheets are given as lines with commas. Returns the instance and its warnings."""

    def from_sheets(keys=None, **given):
        cells = {
            name: [[int(cell) if cell.isdigit() else cell for cell in line.split(",")] for line in text.split("\n")]
            for name, text in given.items()
        }
        (tmp_path / "shop.xlsx").write_bytes(workbook(**cells))
        instance, account = read_with_account(tmp_path / "shop.xlsx", **keys or {})
        return instance, "\n".join(account.warnings)

    return from_sheets
