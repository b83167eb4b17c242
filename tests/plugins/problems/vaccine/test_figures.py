"""The maps and charts of a plan known by hand, and the outlines against known places."""

import json

import numpy as np
import pytest

from hedgerow.framework import solve
from hedgerow.plugins.problems import Vaccine
from hedgerow.plugins.problems.vaccine.figures.outlines import outlines
from hedgerow.plugins.uncertainty import Box

SITES = (
    "site,role,latitude,longitude / plant,foreign_plant,-33.9,151.2 / packer,packaging,-36.8,174.8"
    " / centre,distribution,-13.8,-171.8 / town,clinic,-17.5,-149.6"
)


def view(tables):
    source = Vaccine(data=tables, objectives=["cost"])
    problem = source.build()
    return source.view(problem, solve(problem, Box()))


def named(figure, key):
    return {trace["name"]: trace[key] for trace in figure["data"] if "name" in trace}


def test_flows_and_capacities_by_period(chain):
    plan = view(chain())
    assert plan.tables["imports_by_period"].to_dict("records") == [
        {"site": "centre", "vaccine": "v", "period 1": 800, "period 2": 1600, "total": 2400}
    ]
    assert plan.tables["distribution_by_period"].equals(plan.tables["imports_by_period"])
    assert plan.tables["domestic_by_period"].empty
    assert named(plan.figures["Doses sent to the clinics"], "y") == {
        "v": [800, 1600],
        "expected to arrive": [640, 1280],
        "demand": [400, 800],
    }
    plants = named(plan.figures["Capacity of the plants"], "y")
    assert plants["in use"] == [800, 1600]
    assert plants["plant"] == plan.tables["capacities"].query("site == 'plant'").capacity.tolist()
    assert not [title for title in plan.figures if "network" in title]  # it has no coordinates


def test_a_map_may_span_the_pacific(chain):
    figures = view(chain(sites=SITES)).figures
    json.dumps(figures, allow_nan=False)
    abroad = figures["The international network"]
    across = named(abroad, "x")
    assert (across["foreign plant"], across["distribution centre"]) == ([151.2], [188.2])
    west, east = abroad["layout"]["xaxis"]["range"]
    assert 120 < west < 151.2 < 188.2 < east < 220
    assert "the widest carries 2,400" in abroad["caption"]
    hovers = [trace.get("hovertext") for trace in figures["Who serves each clinic"]["data"]]
    assert ["town\nfrom centre: 2,400 v"] in hovers


def test_a_site_with_no_coordinates_is_counted_and_left_out(chain):
    figures = view(chain(sites=SITES.replace("-33.9,151.2", ","))).figures
    assert "lack of coordinates: 1." in figures["The international network"]["caption"]
    assert "lack of coordinates" not in figures["The domestic network"]["caption"]


@pytest.mark.parametrize(
    ("longitude", "latitude", "land"),
    [
        (51.4, 35.7, True),  # Tehran
        (51.0, 41.0, False),  # the Caspian Sea
        (-68.1, -16.5, True),  # La Paz
        (183.0, 67.0, True),  # Chukotka, beyond 180°
        (-177.0, 67.0, True),
        (0.0, 67.0, False),  # the Norwegian Sea, which a ring cut wrongly at 180° would cover
        (-140.0, 0.0, False),
    ],
)
def test_the_outlines_part_land_from_sea(longitude, latitude, land):
    place = np.array([longitude, latitude + 0.003])
    points = outlines(place - 5, place + 5) - place
    (x, y), (next_x, next_y) = points[:-1].T, points[1:].T
    over = y * next_y < 0
    crossings = x[over] - y[over] * (next_x - x)[over] / (next_y - y)[over]
    assert (crossings > 0).sum() % 2 == land
