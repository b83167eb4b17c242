"""The farmer of Birge and Louveaux: plant now, and buy or sell once the harvest is known."""

import pyomo.environ as pyo

YIELD = {"wheat": 2.5, "corn": 3.0, "beets": 20.0}  # tons per acre
PLANTING = {"wheat": 150, "corn": 230, "beets": 260}  # per acre
FEED = {"wheat": 200, "corn": 240, "beets": 0}  # tons that the cattle need
SELLING = {"wheat": 170, "corn": 150, "beets": 36}  # per ton
BUYING = {"wheat": 238, "corn": 210}

model = m = pyo.ConcreteModel()
m.crop_yield = pyo.Param(list(YIELD), initialize=YIELD, mutable=True)
m.acres = pyo.Var(list(YIELD), bounds=(0, None))
m.sell = pyo.Var(list(YIELD), bounds=(0, None))
m.buy = pyo.Var(list(BUYING), bounds=(0, None))
m.surplus = pyo.Var(bounds=(0, None))  # beets beyond the quota, which fetch only 10

m.land = pyo.Constraint(expr=sum(m.acres.values()) <= 500)
m.quota = pyo.Constraint(expr=m.sell["beets"] <= 6000)


def balance(m: pyo.Model, crop: str) -> object:
    traded = m.buy[crop] if crop in BUYING else -m.surplus
    return m.crop_yield[crop] * m.acres[crop] + traded == FEED[crop] + m.sell[crop]


m.balance = pyo.Constraint(list(YIELD), rule=balance)
income = pyo.sum_product(SELLING, m.sell) + 10 * m.surplus
outlay = pyo.sum_product(PLANTING, m.acres) + pyo.sum_product(BUYING, m.buy)
m.profit = pyo.Objective(expr=income - outlay, sense=pyo.maximize)
