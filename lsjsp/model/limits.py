"""How large an input may be. Each limit is far above a real plant."""

from lsjsp.model.errors import InputError

FILE_BYTES = 50_000_000
UNPACKED_BYTES = 100_000_000  # of a workbook
WORKBOOK_TAGS = 4_000_000  # XML elements, two or three a cell
PACK_BYTES = 1_000_000_000  # of a pack of shared runs
PACK_FILES = 500_000
NESTING = 20  # levels in a document, or of folders in a pack
VALUES = 10_000_000  # in one document or table, with YAML aliases expanded
YAML_VALUES = 1_000_000  # YAML is parsed fifty times slower than JSON
ROWS = 1_048_576  # a spreadsheet's own limit
OPERATIONS = 200_000  # route steps × lots
MACHINES = 10_000
CHANGEOVERS = 8_000_000  # machines × jobs²
CHANGEOVER_SLOTS = 64_000_000  # the same with all machines in use, which solvers keep if any has changeovers
CONFIGURATIONS = 2_000  # of all machines together
GRID_CELLS = 2_000_000  # in the grids of one sheet
OPTIONS = 2_000_000  # steps × lots × machines that can do the step
WINDOWS = 100_000  # of one calendar, with its period written out up to its last closure
ALL_WINDOWS = 1_000_000  # of all machines' calendars
SPELLINGS = 100_000  # of one term in a file of words
DEMAND = 10**9
DECIMALS = 6  # of a time
TICKS = 10**15  # below 2**53, so that a time survives a float, JSON and MLflow unchanged
NAME_LENGTH = 200


def within(count: int, limit: int, what: str, fix: str = "split the problem") -> None:
    """Raise an InputError if there are more of `what` than the limit allows."""
    if count > limit:
        raise InputError(f"{count:,} {what}, and the limit is {limit:,}; {fix}")
