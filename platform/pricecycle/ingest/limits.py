"""How large an input may be. Each limit lies well above real use, and docs/files.md states it."""

from pricecycle.errors import InputError

UNPACKED_BYTES = 20 * 2**30
WORKBOOK_BYTES = 2**30
WORKBOOK_CELLS = 25_000_000

# Sales compress about 10 to 1, and the most regular ones 100 to 1. Gzip cannot pass 1032.
PACKING_RATIO = 400
PACKING_RATIO_FROM_BYTES = 32 * 2**20

ROWS = 500_000_000
# Every file but the sales is held in memory, at some 120 bytes a row.
HELD_ROWS = 10_000_000
COLUMNS = 2_000
ROW_BYTES = 2**20
CELL_CHARACTERS = 1_000

# A SKU and a location must fit one index entry of PostgreSQL, at four bytes a character.
NAME_CHARACTERS = 250

SPAN_YEARS = 30


def check_unpacked(name: str, unpacked: int, packed: int, limit: int) -> None:
    if unpacked > limit:
        raise InputError(
            f"{name}: unpacks to more than the limit of {limit // 2**30} GB. Split the file."
        )
    if unpacked > max(PACKING_RATIO_FROM_BYTES, PACKING_RATIO * packed):
        raise InputError(
            f"{name}: unpacks to more than {PACKING_RATIO} times its size, which is the "
            "limit. If it is a real export, unpack it or save it as CSV first."
        )


def check_rows(name: str, rows: int, *, streamed: bool) -> None:
    if rows > (limit := ROWS if streamed else HELD_ROWS):
        raise InputError(f"{name}: more rows than the limit of {limit:,}. Split the file.")
