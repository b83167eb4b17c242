"""The counterpart under bounds alone (Soyster 1973)."""

import numpy as np

from ..uncertainty.body import Body
from .builder import ProgramBuilder
from .exposed import ExposedRows


def add_box_rows(builder: ProgramBuilder, exposed: ExposedRows, body: Body) -> None:
    """Hold each row at the worst end of each of its parameters.

    For a term y(x) · u with u in [low, high], the worst is low · y + (high − low) · max(y, 0).
    Where the sign of y is known, that is one of the ends, and the program does not grow.
    """
    rows, parameter = exposed.rows, exposed.rows.term_parameter
    low, high = (exposed.values(ends)[parameter] for ends in (body.lower, body.upper))
    unsigned = np.flatnonzero(exposed.signs == 0)
    count, owner = len(unsigned), rows.term_row[unsigned]
    positive_part = builder.add_columns(count)
    below = builder.place(-1.0, np.arange(count), positive_part, count)
    builder.define(builder.total(rows.terms[unsigned], below), exposed.origin[owner])
    rise = builder.place((high - low)[unsigned], owner, positive_part, len(rows))
    ends = rows.weighted(np.where(exposed.signs > 0, high, low))
    builder.add_rows(builder.total(ends, rise), exposed.origin)
