"""The seeded script behind the shipped tables: published figures, and the case's own assumptions.

The assumptions that it shares with the synthetic networks are in `generate.py`.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from ..generate import NetworkDesign, Place, Supply, tabulate
from ..schema import SAMPLES, TEST_SAMPLES
from . import MOMENTS, draw_accessibility, published

DOMESTIC = "COVIran Barekat"
TOTAL_CAPACITY = 36e6  # doses a month, over all five plants

# The share of the population in each phase, and the months over which it gets its first dose.
# The twelfth month has only second doses.
PHASES = {
    "medical staff": (0.015, 1),
    "the old and the ill": (0.15, 3),
    "exposed jobs": (0.22, 3),
    "everyone else": (0.555, 4),
}


def make_tables() -> dict[str, pd.DataFrame]:
    return tabulate(_design(), np.random.default_rng(0)) | {
        SAMPLES: draw_accessibility(600, seed=1).round(4),
        TEST_SAMPLES: draw_accessibility(5000, seed=2).round(4),
    }


def write_tables(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in make_tables().items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.10g", lineterminator="\n")


def _design() -> NetworkDesign:
    def at(city: str, name: str) -> Place:
        return Place(name, *published.CITIES[city])

    def capacity(source: str) -> float:
        share = published.PEAK_FLOW[source] / sum(published.PEAK_FLOW.values())
        return round(share * TOTAL_CAPACITY, -4)

    supplies = [
        Supply(
            vaccine,
            published.PRICE[vaccine],
            published.GRAMS[vaccine],
            plants={at(city, f"{city} plant"): capacity(vaccine)},
            packaging=[at(each, f"{each} packaging") for each in published.PACKAGING[vaccine]],
            doses_per_package=published.DOSES_PER_PACKAGE[vaccine],
            # The samples replace these two, which mark the vaccines that any samples must cover.
            accessibility=MOMENTS[vaccine][0],
            deviation=2 * MOMENTS[vaccine][1],
        )
        for vaccine, city in published.FOREIGN_PLANTS.items()
    ]
    plants = {at(city, name): capacity(name) for name, city in published.DOMESTIC_PLANTS.items()}
    # No mass is published for Barekat. It takes that of Sinopharm, also an inactivated vaccine.
    supplies.append(
        Supply(DOMESTIC, published.PRICE[DOMESTIC], published.GRAMS["Sinopharm"], plants)
    )

    return NetworkDesign(
        supplies,
        centres=[at(city, f"{city} centre") for city in published.CENTRES],
        clinics={
            Place(name, latitude, longitude): people
            for name, (latitude, longitude, people) in published.PROVINCES.items()
        },
        first_doses=[share / months for share, months in PHASES.values() for _ in range(months)]
        + [0.0],
        sea_km={
            (f"{port} packaging", "Bandar Abbas centre"): km
            for port, km in published.SEA_KM.items()
        },
    )
