"""What a reader sees of a plan."""

import math

import pytest

from hedgerow.framework import solve
from hedgerow.plugins.problems import Vaccine
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Box, Nominal


def view(source, uncertainty):
    problem = source.build()
    result = solve(
        problem, uncertainty=uncertainty, scalarizer=EpsilonConstraint(grid=0), solver=Highs(gap=0)
    )
    return source.view(problem, result)


def test_the_view_of_a_plan_known_by_hand(chain):
    tables = chain(vaccines="vaccine,accessibility,deviation,doses_per_package / v,0.8,0.3,500")
    plan = view(Vaccine(data=tables, objectives=["cost"]), Box())

    # Against a share of 0.5 it sends twice the demand, and 0.8 of that is expected to arrive.
    assert plan.metrics == pytest.approx({"surplus_doses": 0.8 * 2400 - 1200, "lost_doses": 0})
    assert plan.tables["sites"].to_numpy().tolist() == [
        ["plant", "foreign_plant", "", "always open", 2400],
        ["packer", "packaging", "", "always open", 2400],
        ["centre", "distribution", "fridge", "opened", 2400],
    ]
    flows = plan.tables["flows"]
    assert flows["doses"].tolist() == [800, 1600] * 3
    assert flows.dropna()[["origin", "packages"]].to_numpy().tolist() == [
        ["packer", 2],
        ["packer", 4],
    ]
    assert plan.tables["trucks"].to_numpy().tolist() == [["road", 6, 5.33, "centre", "town", 2]]
    assert plan.tables["deliveries"].to_numpy().tolist() == [
        ["town", 1, 400, 800, 640, 240],
        ["town", 2, 800, 1600, 1280, 480],
    ]
    assert plan.tables["stock"].empty
    assert plan.summary == (
        "The plan opens 1 distribution centre: centre (fridge). It buys 6 road vehicles. "
        "It sends 2,400 doses to the clinics (100% v) for a demand of 1,200. "
        "The expected surplus is 720 doses, and 0 are written off."
    )


def test_a_network_with_no_candidate_no_vehicle_and_no_uncertainty(chain):
    tables = chain(openings="site", modes="mode / road / air", vaccines="vaccine / v")
    plan = view(Vaccine(data=tables, objectives=["cost"]), Nominal())
    assert plan.metrics == {"surplus_doses": 0, "lost_doses": 0}
    assert plan.tables["trucks"].empty
    assert set(plan.tables["sites"]["status"]) == {"always open"}


def test_doses_made_only_for_their_jobs_are_shown_as_lost(chain):
    tables = chain(
        settings="... / jobs_weight,1",
        facilities="site,vaccine,capacity_max,unit_cost,jobs"
        " / plant,v,5000,,1 / packer,v,1000,1, / centre,v,1000,1,",
    )
    plan = view(Vaccine(data=tables, objectives=["social"]), Nominal())
    assert plan.metrics["lost_doses"] == pytest.approx(2 * 5000 - 1500)


@pytest.mark.slow
@pytest.mark.parametrize("objectives", [["emissions"], ["social"], ["social", "emissions"], None])
def test_no_plan_has_needless_trucks(small_network, objectives):
    plan = view(Vaccine(data=small_network, objectives=objectives), Box())
    by_road = plan.tables["flows"].query("mode == 'road'")
    loads = by_road.groupby(["origin", "destination", "period"])["doses"].sum()
    needed = math.ceil(max(loads, default=0) / 5000 - 1e-4)
    assert plan.tables["trucks"]["vehicles"].tolist() == [needed]
