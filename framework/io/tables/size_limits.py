"""The sizes past which an input is refused, before it is loaded.

They admit 60 samples of a million parameters in a wide table, or ten in a long one.
"""

from pathlib import Path

from ...errors import DataError

FILE_BYTES = 1024 * 2**20
UNPACKED_BYTES = 1024 * 2**20  # of a workbook or a Parquet file
ROWS = 12_000_000
CELLS = 64_000_000  # of one table


def read_bytes(path: Path) -> bytes:
    """A file's content, if it is within the limit."""
    try:
        size = path.stat().st_size
        if size <= FILE_BYTES:
            with path.open("rb") as stream:
                # A pipe has no size, and may have no end.
                data = stream.read() if path.is_file() else stream.read(FILE_BYTES + 1)
            size = len(data)
    except OSError as error:
        raise DataError(f"{path}: {error.strerror}. Give a file that can be read.") from None
    if size > FILE_BYTES:
        raise DataError(
            f"{path}: it is larger than the limit of {FILE_BYTES >> 20:,} MiB. "
            "Remove the rows and columns that are not needed."
        )
    return data


def check_unpacked(place: str, size: int) -> None:
    if size > UNPACKED_BYTES:
        raise DataError(
            f"{place}: it unpacks to {size >> 20:,} MiB, and the limit is "
            f"{UNPACKED_BYTES >> 20:,} MiB. Copy the tables to a new file, without what is not "
            "needed."
        )


def check_size(place: str, *, rows: int = 0, cells: int = 0) -> None:
    for count, limit, what in [(rows, ROWS, "rows"), (cells, CELLS, "cells")]:
        if count > limit:
            raise DataError(
                f"{place}: it has more than the limit of {limit:,} {what}, blank ones included. "
                "Delete the rows and columns that are not needed."
            )
