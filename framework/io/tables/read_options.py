"""The options that settle what a file leaves open."""

from dataclasses import dataclass

from ...errors import OptionError
from ...options import check_choice

DECIMAL_MARKS = {"point": ".", "comma": ","}
DAY_FIRST, MONTH_FIRST, YEAR_FIRST = ORDERS = ("day_first", "month_first", "year_first")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read tables and samples. Most files need none of this.

    Attributes:
        decimal: `point` or `comma`, for numbers such as 1,234 that could be read either way.
        encoding: The code page of text files that are not Unicode, such as `cp1256`.
        drop_gaps: Leave out the samples that have a gap, instead of refusing them.
        date_order: `day_first`, `month_first` or `year_first`, for dates such as 01/02/2024.
    """

    decimal: str | None = None
    encoding: str | None = None
    drop_gaps: bool = False
    date_order: str | None = None

    def __post_init__(self) -> None:
        if self.decimal is not None:
            check_choice("decimal", self.decimal, DECIMAL_MARKS)
        if self.date_order is not None:
            check_choice("date_order", self.date_order, ORDERS)
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise OptionError(
                    f"encoding is {self.encoding!r}. Give a code page, such as cp1252 or cp1256."
                ) from None
        if not isinstance(self.drop_gaps, bool):
            raise OptionError(f"drop_gaps is {self.drop_gaps!r}. Give true or false.")
