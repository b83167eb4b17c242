"""A family that runs only by name, to confirm a fix on models that played no part in it."""

from .draft import Draft, dot
from .families import Objectives


def held_out(d: Draft) -> Objectives:
    """A site with a battery trades with the grid, through a connection bought in whole blocks."""
    n, size = d.random.randint(2, 3), d.number(20, 120)
    charge, discharge = d.amounts("charge", n), d.amounts("discharge", n)
    grid, charging = d.amounts("grid", n, signed=True), d.integers("charging", n)
    (blocks,) = d.integers("blocks", 1, most=3)
    outage, block = d.shortfall("outage", 0.6), d.estimate(d.number(20, 60))
    stored = d.number(0, size)
    for t in range(n):
        d.at_most("fill", charge[t], d.big_m * charging[t])
        d.at_most("drain", discharge[t], d.big_m * (1 - charging[t]))
        d.at_least("cycle", charge[t], d.number(2, 15) - d.big_m * (1 - charging[t]))
        stored = stored + 0.9 * charge[t] - 1.05 * discharge[t]
        d.at_least("empty", stored, 0)
        d.at_most("full", stored, size)
        load = d.estimate(d.number(10, 110) * d.random.choice([1, 1, -1]))
        d.at_least("supply", grid[t] + discharge[t] - charge[t] + outage, load)
        d.at_most("intake", grid[t], block * blocks)
        d.at_least("feed_in", grid[t], -block * blocks)
    energy = dot(d.estimated(d.prices(n, 1, 40)), grid)
    return {
        "bill": energy + d.prices(1, 50, 600)[0] * blocks + d.penalty * outage,
        "emissions": dot(d.numbers(n, 1, 9), grid) + 40 * outage,
        "ageing": sum(discharge) + dot(d.wholes(n, 1, 9), charging),
    }
