"""The model against values that were computed independently of it."""

import pytest

from hedgerow.framework import solve
from hedgerow.plugins.problems import Vaccine
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.solvers import Gurobi, Highs
from hedgerow.plugins.uncertainty import Box, Budget, CuttingPlanes, Nominal, Polyhedral

pytestmark = pytest.mark.slow

PLANES = [[1, 1, 1, 1.1], [0.8, 0, 0.6, 0.55], [0, 0.6, 0.8, 0.6]]
BEST = {
    "nominal": (Nominal(), [59191179.89, 686110.4159, 399.4515767]),
    "box": (Box(), [70271528.69, 825492.9335, 398.9499641]),
    "half box": (Box(scale=0.5), [64060917.45, 747024.0107, 399.2458737]),
    "polyhedral": (Polyhedral(gamma=1.5), [69095109.52, 761810.5103, 398.9387257]),
    "budget": (Budget(gamma=1.5), [67381300.53, 761788.3142, 399.0764999]),
    "planes": (CuttingPlanes(gamma=1.5, planes=PLANES), [65158201.01, 742362.55, 399.0478495]),
}


def ideal(source, uncertainty, solver=Highs):
    result = solve(
        source.build(),
        uncertainty=uncertainty,
        scalarizer=EpsilonConstraint(grid=0),
        solver=solver(gap=0),
    )
    return [result.metrics[f"ideal.{name}"] for name in source.objectives]


@pytest.mark.parametrize("solver", [Highs, Gurobi])
@pytest.mark.parametrize("name", BEST)
def test_small_network(small_network, name, solver):
    uncertainty, best = BEST[name]
    source = Vaccine(data=small_network, objectives=["cost", "emissions", "social"])
    assert ideal(source, uncertainty, solver) == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "uncertainty", "cost"),
    [
        # The fridge, 2 a dose for 1200 / share doses, and 10 a truck for month 2's 800 / share.
        ({}, Nominal(), 50 + 2 * 1500 + 10 * 4),
        ({}, Box(), 50 + 2 * 2400 + 10 * 6),
        ({"vaccines": "vaccine / v"}, Nominal(), 50 + 2 * 1200 + 10 * 3),
        # Samples replace 0.8 ± 0.3 with 0.5 ± 0.1.
        ({"accessibility": "v / 0.4 / 0.5 / 0.6"}, Box(), 50 + 2 * 3000 + 10 * 7),
        # The plant makes at most 800 a month, so 200 of month 1's doses wait in stock.
        (
            {
                "vaccines": "vaccine,accessibility,conversion,material_max / v,0.8,0.5,1600",
                "facilities": "site,vaccine,capacity_max,inventory_max,holding_cost"
                " / plant,v,5000,, / packer,v,5000,, / centre,v,5000,999,3",
            },
            Nominal(),
            50 + 3 * 200 + 10 * 4,
        ),
    ],
)
def test_a_chain_solved_by_hand(chain, changes, uncertainty, cost):
    source = Vaccine(data=chain(**changes), objectives=["cost"])
    assert ideal(source, uncertainty) == pytest.approx([cost])
