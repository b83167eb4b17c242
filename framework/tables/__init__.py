"""The one reader of tables and samples.

file ─▶ grid of raw cells ─▶ header matched to a schema ─▶ typed cells
"""

from .faults import Faults
from .reader import TableSet, read_samples, read_table
from .schema import Column, Schema
from .table import Row, Table

__all__ = ["Column", "Faults", "Row", "Schema", "Table", "TableSet", "read_samples", "read_table"]
