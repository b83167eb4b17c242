"""The report's rates of trade and its table of duals."""

from pathlib import Path

import two_stage_models as models
from energy_models import power_problem

from hedgerow.experiments.formatting import amount
from hedgerow.experiments.report.prices_section import prices_section
from hedgerow.experiments.report.saved import Run
from hedgerow.framework import solve
from hedgerow.plugins.measures import Mean
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.uncertainty import Scenarios


def blocks(problem, **options):
    result = solve(problem, Scenarios(), EpsilonConstraint(grid=3), measure=Mean(), **options)
    return result, prices_section(Run(Path(), result)).blocks


def test_the_farmers_land_has_the_largest_dual():
    _, (table,) = blocks(models.farmer())
    assert table.rows[0] == ["rows[1]", "275", "", ""]
    assert len(table.rows) == 3 and len(table.header) == 4


def test_the_rate_of_trade_is_given_in_the_objectives_units():
    result, (rate, _) = blocks(power_problem(units={"cost": "€", "co2": "t"}))
    price = amount(result.rates_of_trade()["co2"])
    assert rate.text == f"At this plan, each t less of co2 raises cost by {price} €."


def test_a_run_without_duals_has_no_such_section():
    assert not blocks(models.farmer(), prices="none")[1]
