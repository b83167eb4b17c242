"""The Iran case: its tables, and the script that makes them. See docs/explanations/iran-case.md."""

from collections.abc import Sequence
from pathlib import Path

from .samples import draw_accessibility

__all__ = ["TABLES", "UNITS", "draw_accessibility", "notes"]

TABLES = Path(__file__).parent / "tables"
UNITS = {"cost": "USD", "emissions": "kg CO2e", "social": "points"}


def notes(synthetic: Sequence[str]) -> list[str]:
    """What a reader of a result must know, given which of the shipped samples it rests on."""
    assumed = (
        "Populations, places, vaccine prices and freight emission factors are from published "
        "figures. Capacities, the pace of demand, and other costs and rates are assumed."
    )
    if not synthetic:
        return [assumed]
    return [f"The accessibility {' and '.join(synthetic)} are synthetic, not observed.", assumed]
