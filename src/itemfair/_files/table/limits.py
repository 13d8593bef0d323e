"""Sizes past which input is refused. docs/inputs.md states them."""

from itemfair._errors import InputError

MAX_BYTES = 2**31  # of a file, and of its content once decompressed
MAX_ROWS = 200_000_000  # Parquet can claim any number of rows in a few bytes
MAX_CELLS = 50_000_000  # of a workbook, in which one far-off cell makes a row wide
MAX_NESTING = 16
MAX_K = 100_000
MAX_ITEMS = 10**12


def check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} holds more than {MAX_BYTES:,} bytes, the limit for one file, counted after "
            "decompression. Keep only the columns and ranks that you need."
        )
