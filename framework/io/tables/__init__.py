"""The one reader of tables and samples.

sources ─▶ decoding, csv_file | workbook | parquet ─▶ layout ─▶ a Grid of raw cells
Grid ─▶ long_table, index_columns ─▶ header ─▶ summaries, samples ─▶ numbers, cells ─▶ a Table

`time_series` reads a Grid whose observations are time steps, and may have gaps.
"""

from ...spelling import fold_name
from .faults import Faults
from .read_options import ReadOptions
from .reader import TableSet, read_samples, read_table
from .schema import Column, Schema
from .table import Row, Table

__all__ = [
    "Column",
    "Faults",
    "ReadOptions",
    "Row",
    "Schema",
    "Table",
    "TableSet",
    "fold_name",
    "read_samples",
    "read_table",
]
