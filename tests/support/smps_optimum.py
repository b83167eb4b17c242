"""The best mean of a program that was read from SMPS files."""

from hedgerow.framework import solve
from hedgerow.plugins.measures import Mean
from hedgerow.plugins.uncertainty import Scenarios


def best_mean(program):
    result = solve(program.problem(), Scenarios(), measure=Mean())
    assert result.status == "optimal", result.message
    (value,) = result.points[result.chosen].objectives.values()
    return value
