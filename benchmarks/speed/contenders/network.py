"""The vaccine problem of a task, and the set that it is solved under."""

from typing import Any

from hedgerow.framework import Problem, UncertaintySet
from hedgerow.plugins.problems.vaccine import Vaccine, generate_network
from hedgerow.plugins.uncertainty import Box, CuttingPlanes


def tables(network: dict[str, Any]) -> Any:
    """A `seed` makes a synthetic network. With no `folder` either, it is the Iran case.

    `openings` multiplies the cost and emissions of opening a site, which widens the LP's gap.
    """
    if "seed" not in network:
        return network.get("folder")
    data = generate_network(**{key: network[key] for key in network if key != "openings"})
    data["openings"][["cost", "emissions"]] *= network.get("openings", 1)
    return data


def robust_network(data: Any) -> tuple[Problem, UncertaintySet]:
    """Under the default set; or under the box, where there are no samples to fit planes to."""
    problem = Vaccine(data=data).build()
    return problem, Box() if problem.samples is None else CuttingPlanes()
