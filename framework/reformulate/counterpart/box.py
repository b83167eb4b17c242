"""The counterpart under bounds alone (Soyster 1973)."""

import numpy as np

from ...uncertainty.canonical import CanonicalSet
from .program_builder import ProgramBuilder
from .uncertain_rows import UncertainRows


def add_box_rows(builder: ProgramBuilder, robust: UncertainRows, canonical: CanonicalSet) -> None:
    """Hold each row at the worst end of each of its parameters.

    For a term y(x) · u with u in [low, high], the worst is low · y + (high − low) · max(y, 0).
    Where the sign of y is known, that is one of the ends, and the program does not grow.
    """
    rows, parameter = robust.rows, robust.rows.term_parameter
    low, high = (robust.values(ends)[parameter] for ends in (canonical.lower, canonical.upper))
    unsigned = np.flatnonzero(robust.signs == 0)
    count, owner = len(unsigned), rows.term_row[unsigned]
    positive_part = builder.add_columns(count)
    below = builder.place(-1.0, np.arange(count), positive_part, count)
    builder.define(builder.total(rows.terms[unsigned], below), robust.source_row[owner])
    rise = builder.place((high - low)[unsigned], owner, positive_part, len(rows))
    ends = rows.weighted(np.where(robust.signs > 0, high, low))
    builder.add_rows(builder.total(ends, rise), robust.source_row)
