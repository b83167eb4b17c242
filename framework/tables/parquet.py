"""A Parquet file as a grid."""

import pandas as pd

from ..errors import DataError
from . import limits
from .grid import Grid, grid_from_frame


def grid_from_parquet(place: str, data: bytes) -> Grid:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        groups = [about.row_group(number) for number in range(about.num_row_groups)]
        limits.check_unpacked(place, sum(group.total_byte_size for group in groups))
        limits.check_size(place, rows=about.num_rows, cells=about.num_rows * about.num_columns)
        frame = file.read().to_pandas(ignore_metadata=True)
    except (pa.ArrowException, OSError) as error:
        raise DataError(
            f"{place}: it cannot be read as Parquet ({error}). Save it again."
        ) from None
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    # What pandas calls an index that had no name
    unnamed = [name for name in frame.columns if name.startswith("__index_level_")]
    return grid_from_frame(place, frame.drop(columns=unnamed))
