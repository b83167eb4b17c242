"""A Parquet file as a grid."""

from datetime import datetime
from io import BytesIO

import pandas as pd

from ...errors import DataError
from . import size_limits as limits
from .grid import Grid, grid_from_frame, to_heading
from .schema import Schema

_DATES = ("datetime64", "datetime", "date", "period")


def grid_from_parquet(place: str, data: bytes, schema: Schema) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        groups = [about.row_group(number) for number in range(about.num_row_groups)]
        limits.check_unpacked(place, sum(group.total_byte_size for group in groups))
        limits.check_size(place, rows=about.num_rows, cells=about.num_rows * about.num_columns)
        frame = pd.read_parquet(BytesIO(data))  # only pandas knows its periods and its index
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise DataError(
            f"{place}: it cannot be read as Parquet ({error}). Save it again."
        ) from None
    frame = _index_as_columns(frame, schema)
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    return grid_from_frame(place, frame)


def _index_as_columns(frame: pd.DataFrame, schema: Schema) -> pd.DataFrame:
    """An index with no name may hold labels, or the dates that no column has."""
    headers = [*frame.index.names, *frame.columns]
    present = {c.name for header in headers for c in schema.columns_called(to_heading(header))}
    dates = [c.name for c in schema.columns if c.kind is datetime and c.name not in present]
    for level, name in reversed(list(enumerate(frame.index.names))):
        cells = frame.index.get_level_values(level)
        if name is None and dates and cells.inferred_type in _DATES:
            name = dates.pop()
        if name not in frame.columns and (name is not None or cells.dtype.kind not in "iu"):
            frame.insert(0, "" if name is None else name, cells, allow_duplicates=True)
    return frame
