"""Small synthetic models of the kinds that users write.

A family writes its variables and rows into a draft. It returns three objectives to minimise, by
name, with the usual one first.
"""

import itertools
from collections.abc import Callable
from typing import Any, TypeAlias

from .draft import Draft, dot, tidy

Objectives: TypeAlias = dict[str, Any]
Family: TypeAlias = Callable[[Draft], Objectives]


def fixed_charge(d: Draft) -> Objectives:
    """Which products to set up, within the hours of two machines."""
    n = d.random.randint(2, 4)
    make, setup = d.amounts("make", n), d.integers("setup", n)
    overtime = d.shortfall("overtime", 0.6)
    for j in range(n):
        d.at_most("link", make[j], d.big_m * setup[j])
    for extra in (overtime, 0):
        hours = dot(d.estimated(d.numbers(n, 1, 9)), make)
        d.at_most("hours", hours, d.estimate(d.number(200, 900)) + extra)
    if d.chance(0.5):
        d.at_least("contract", sum(make), d.estimate(d.number(10, 90)))
    margin = dot(d.estimated(d.prices(n, 5, 40)), make)
    return {
        "net_cost": dot(d.prices(n, 100, 2500), setup) + d.penalty * overtime - margin,
        "waste": dot(d.numbers(n, 1, 15), make) + dot(d.wholes(n, 1, 20), setup),
        "idle": -dot(d.numbers(n, 1, 5), make) + d.penalty * overtime,
    }


def lot_sizing(d: Draft) -> Objectives:
    """When to produce, with stock as a variable or as the sum of what came before."""
    n = d.random.randint(2, 4)
    make, setup = d.amounts("make", n), d.integers("setup", n)
    bought = d.shortfall("bought", 0.5)
    demand = d.numbers(n, 10, 120)
    if d.chance(0.5):
        stock = d.amounts("stock", n)
        for t in range(n):
            d.equal("balance", (stock[t - 1] if t else bought) + make[t] - stock[t], demand[t])
    else:
        needs = d.estimated(demand)
        stock = [bought + sum(make[: t + 1]) - sum(needs[: t + 1]) for t in range(n)]
        for t in range(n):
            d.at_least("cover", stock[t], 0)
    limited = d.chance(0.6)
    for t in range(n):
        d.at_most("link", make[t], d.big_m * setup[t])
        if limited:
            hours = d.estimate(d.number(1, 3)) * make[t] + d.number(5, 30) * setup[t]
            d.at_most("hours", hours, d.estimate(d.number(200, 400)))
    cost = dot(d.estimated(d.prices(n, 2, 9)), make) + dot(d.prices(n, 50, 500), setup)
    return {
        "cost": cost + dot(d.prices(n, 1, 3), stock) + d.penalty * bought,
        "held": sum(stock) + 5 * bought,
        "emissions": dot(d.numbers(n, 1, 9), make) + dot(d.wholes(n, 20, 90), setup),
    }


def commitment(d: Draft) -> Objectives:
    """Which generators to run in each period, between their least and greatest output."""
    n, periods = d.random.choice([(2, 2), (3, 1), (4, 1)])
    least, most = d.numbers(n, 10, 50), d.numbers(n, 60, 200)
    fuel, smoke = d.estimated(d.prices(n, 10, 60)), d.numbers(n, 1, 12)
    output = [d.amounts(f"output{t}", n, most) for t in range(periods)]
    on = [d.integers(f"on{t}", n) for t in range(periods)]
    shed = d.shortfall("shed", 0.7)
    cost, switched = d.penalty * shed, d.chance(0.6)
    for t in range(periods):
        for g in range(n):
            d.at_most("link", output[t][g], d.big_m * on[t][g])
            floor = least[g] - d.big_m * (1 - on[t][g]) if switched else least[g] * on[t][g]
            d.at_least("stable", output[t][g], floor)
        load = d.number(30, 0.9 * sum(most))
        if d.chance(0.3):
            d.equal("balance", sum(output[t]) + shed, load)
        else:
            delivered = dot(d.estimated([0.95] * n), output[t])
            d.at_least("demand", delivered + shed, d.estimate(load))
        cost += dot(fuel, output[t]) + dot(d.prices(n, 50, 900), on[t])
    if periods > 1:
        d.at_most("ramp", output[1][0] - output[0][0], d.estimate(d.number(20, 80)))
    return {
        "cost": cost,
        "emissions": sum(dot(smoke, each) for each in output),
        "wear": sum(dot(d.wholes(n, 1, 9), each) for each in on) + 2 * shed,
    }


def sequencing(d: Draft) -> Objectives:
    """The order of jobs on one machine, by a pair of disjunctive rows for each two."""
    n = d.random.choice([2, 3, 3])
    lengths = d.numbers(n, 2, 30)
    length, pairs = d.estimated(lengths), list(itertools.combinations(range(n), 2))
    start, late, (end,) = d.amounts("start", n), d.amounts("late", n), d.amounts("end", 1)
    for (i, j), before in zip(pairs, d.integers("before", len(pairs)), strict=True):
        d.at_least("order", start[j], start[i] + length[i] - d.big_m * (1 - before))
        d.at_least("order", start[i], start[j] + length[j] - d.big_m * before)
    for j in range(n):
        d.at_least("release", start[j], d.estimate(d.number(1, 15)))
        d.at_least("due", late[j], start[j] + length[j] - d.number(15, 25 + sum(lengths)))
        d.at_least("last", end, start[j] + length[j])
    if d.chance(0.3):
        d.at_most("horizon", end, tidy(sum(lengths) + d.number(1, 30)))
    weights = [d.penalty if d.chance(0.3) else price for price in d.prices(n, 1, 9)]
    return {
        "tardiness": dot(weights, late),
        "waiting": dot(d.estimated(d.numbers(n, 1, 9)), start),
        "makespan": end,
    }


def blending(d: Draft) -> Objectives:
    """A batch within limits on its contents: an LP, unless only two ingredients may be used."""
    n, batch = d.random.randint(3, 5), d.number(50, 500)
    use = d.amounts("use", n, d.numbers(n, 0.4 * batch, batch) if d.chance(0.5) else None)
    unmet = d.shortfall("unmet", 0.7)
    if d.chance(0.5):
        d.equal("batch", sum(use) + unmet, batch)
    else:
        d.at_least("batch", sum(use) + unmet, d.estimate(batch))
    protein = d.estimated(tidy(share / 100) for share in d.numbers(n, 5, 50))
    d.at_least("protein", dot(protein, use), tidy(d.number(12, 28) / 100) * sum(use))
    toxin = d.estimated(tidy(ppm * 1e-6) for ppm in d.numbers(n, 1, 40))
    d.at_most("toxin", dot(toxin, use), d.estimate(tidy(d.number(15, 35) * 1e-6 * batch)))
    if n < 5 and d.chance(0.3):
        chosen = d.integers("chosen", n)
        for j in range(n):
            d.at_most("link", use[j], d.big_m * chosen[j])
        d.at_most("silos", sum(chosen), 2)
    return {
        "cost": dot(d.estimated(d.prices(n, 1, 12)), use) + d.penalty * unmet,
        "emissions": dot(d.numbers(n, 1, 12), use),
        "imports": use[0] + use[1] + 3 * unmet,
    }


def goal_programme(d: Draft) -> Objectives:
    """Weighted misses of three goals, which half of the time can all be met."""
    n = d.random.randint(3, 4)
    level, used = d.amounts("level", n), d.integers("used", n)
    under, over = d.amounts("under", 3), d.amounts("over", 3)
    for j in range(n):
        d.at_most("link", level[j], d.big_m * used[j])
    d.at_most("few", sum(used), 2)
    perfect = [*d.wholes(2, 1, 40), *[0] * (n - 2)]
    d.random.shuffle(perfect)
    attainable, equalities = d.chance(0.5), d.chance(0.6)
    for i in range(3):
        rates = d.numbers(n, 1, 9)
        goal = tidy(dot(rates, perfect)) if attainable else d.number(80, 400)
        if equalities:
            d.equal("goal", dot(rates, level) + under[i] - over[i], goal)
        else:
            reached = dot(d.estimated(rates), level)
            d.at_least("floor", reached + under[i], d.estimate(goal))
            d.at_most("ceiling", reached - over[i], goal)
    d.at_most("budget", dot(d.estimated(d.numbers(n, 1, 5)), level), d.estimate(d.number(150, 500)))
    weights = [d.penalty, d.random.choice([d.penalty, 100]), *d.prices(1, 1, 5)]
    return {
        "miss": dot(weights, under) + dot(weights, over),
        "cost": dot(d.estimated(d.prices(n, 1, 20)), level) + dot(d.prices(n, 10, 90), used),
        "last_goals": under[1] + under[2] + over[2],
    }


def minimum_orders(d: Draft) -> Objectives:
    """Suppliers who deliver nothing, or at least their minimum."""
    n = d.random.randint(3, 4)
    order, signed = d.amounts("order", n), d.integers("signed", n)
    spot, switched = d.shortfall("spot", 0.3), d.chance(0.7)
    for j, least in enumerate(d.estimated(d.numbers(n, 40, 150))):
        d.at_most("link", order[j], d.big_m * signed[j])
        floor = least - d.big_m * (1 - signed[j]) if switched else least * signed[j]
        d.at_least("minimum", order[j], floor)
    demand = d.number(90, 400)
    if d.chance(0.6):
        d.equal("demand", sum(order) + spot, demand)
    else:
        d.at_least("demand", dot(d.estimated([0.9] * n), order) + spot, d.estimate(demand))
    d.at_least("sources", sum(signed), d.random.randint(1, 2))
    return {
        "cost": dot(d.estimated(d.prices(n, 8, 40)), order) + d.penalty * spot,
        "defects": dot([tidy(rate / 1000) for rate in d.numbers(n, 1, 50)], order) + 0.1 * spot,
        "distance": dot(d.wholes(n, 10, 900), signed),
    }


def k_of_n(d: Draft) -> Objectives:
    """At least k of n rules must hold. Some of these models only score the rules that do."""
    n, width = d.random.randint(3, 5), d.random.randint(2, 3)
    level, holds = d.amounts("level", width), d.integers("holds", n)
    for i in range(n):
        reached = dot(d.estimated(d.numbers(width, 1, 9)), level)
        limit, slack = d.estimate(d.number(40, 300)), d.big_m * (1 - holds[i])
        if d.chance(0.75):
            d.at_least("need", reached, limit - slack)
        else:
            d.at_most("allow", reached, limit + slack)
    d.at_least("enough", sum(holds), d.random.randint(1, n - 1))
    d.at_most("cap", sum(level), d.estimate(d.number(30, 120)))
    if d.chance(0.4):
        d.whole_objectives = True
        return {
            "score": -dot(d.wholes(n, 1, 60), holds),
            "effort": dot(d.wholes(n, 1, 60), holds),
            "risk": dot(d.wholes(n, 1, 9), holds),
        }
    return {
        "cost": dot(d.estimated(d.prices(width, 2, 40)), level),
        "fines": dot([d.penalty, *d.prices(n - 1, 10, 900)], [1 - rule for rule in holds]),
        "emissions": dot(d.numbers(width, 1, 15), level) + dot(d.wholes(n, 1, 30), holds),
    }


FAMILIES: dict[str, Family] = {
    family.__name__: family
    for family in (
        fixed_charge,
        lot_sizing,
        commitment,
        sequencing,
        blending,
        goal_programme,
        minimum_orders,
        k_of_n,
    )
}
