"""Synthetic networks of the Iran case's shape, for benchmarks and tests."""

import numpy as np
import pandas as pd

from hedgerow.framework import check_number

from .generate import NetworkDesign, Place, Supply, monthly_doses, tabulate

_PACKAGING_CANDIDATES = (3, 3, 2)  # for each foreign vaccine
_ROOM = 1.1


def generate_network(
    seed: int, clinics: int = 31, periods: int = 12, *, centres: int = 9
) -> dict[str, pd.DataFrame]:
    """The tables of a synthetic network, for `Vaccine(data=...)`.

    Like the Iran case, it has three uncertain foreign vaccines, eight packaging candidates, two
    domestic plants that start in period 2, and `centres` distribution candidates with two
    technologies each. The seed draws the map, the people, the campaign, the prices, the capacities
    and the accessibilities, which have stated deviations and no samples. The network is feasible
    under the box at scale 1, with no need of stock.
    """
    check_number("clinics", clinics, 1, whole=True)
    check_number("periods", periods, 2, whole=True)
    check_number("centres", centres, 3, whole=True)  # fewer could not take all that is imported
    rng = np.random.default_rng(seed)
    home = np.array([rng.uniform(-30, 30), rng.uniform(-100, 100)])
    radius = rng.uniform(4, 12)  # degrees

    def near(name: str, middle: np.ndarray, degrees: float) -> Place:
        latitude, longitude = (middle + rng.uniform(-degrees, degrees, 2)).round(3).tolist()
        return Place(name, latitude, longitude)

    people = rng.dirichlet(np.full(clinics, 1.5)) * rng.uniform(1.5e6, 3.5e6) * clinics
    pace = np.cumsum(rng.uniform(0.1, 1, periods - 1)) ** rng.uniform(0.5, 1.5)
    first_doses = [*(0.9 * pace / pace.sum()).tolist(), 0.0]
    demand = people.sum() * np.array(monthly_doses(first_doses))

    accessibility = rng.uniform(0.6, 0.85, 3).round(2)
    deviation = rng.uniform(0.1, 0.3, 3).round(2)
    shares = rng.dirichlet(np.full(5, 4.0))  # of three foreign and two domestic plants
    imported = shares[:3] @ (accessibility - deviation)
    needed = max(demand[0] / imported, demand.max() / (imported + shares[3:].sum()))
    capacity = (shares * needed * rng.uniform(_ROOM, 1.5)).tolist()

    hubs = [near(f"centre {i + 1}", home, radius) for i in range(centres)]
    supplies, sea_km = [], {}
    for i, candidates in enumerate(_PACKAGING_CANDIDATES):
        name, bearing = f"import {i + 1}", rng.uniform(0, 2 * np.pi)
        abroad = home + rng.uniform(20, 40) * np.array([np.sin(bearing), 1.5 * np.cos(bearing)])
        packers = [near(f"{name} packaging {j + 1}", abroad, 8) for j in range(candidates)]
        port = packers[0]
        sea_km[port.name, hubs[0].name] = port.km_to(hubs[0]) * rng.uniform(1.1, 3)
        supplies.append(
            Supply(
                name,
                price=rng.uniform(3, 11),
                grams=rng.uniform(3, 20),
                plants={near(f"{name} plant", abroad, 2): capacity[i]},
                packaging=packers,
                doses_per_package=10_000,
                accessibility=float(accessibility[i]),
                deviation=float(deviation[i]),
            )
        )
    plants = {near(f"home plant {i + 1}", home, radius): capacity[3 + i] for i in range(2)}
    supplies.append(Supply("home", rng.uniform(6, 14), rng.uniform(3, 20), plants))

    served = {near(f"clinic {i + 1}", home, radius): n for i, n in enumerate(people.tolist())}
    return tabulate(NetworkDesign(supplies, hubs, served, first_doses, sea_km, spread=0.4), rng)
