"""The shop of the manual as SMPS files. Its least mean cost is -8,920, from an order of 400."""

CORE = """\
NAME          SHOP
ROWS
 N  COST
 L  MARKET
 E  STOCK
COLUMNS
    ORDER     COST      12             STOCK     -1
    SOLD      COST      -40            STOCK     1
    SOLD      MARKET    1
    RETURNED  COST      -2             STOCK     1
RHS
    B         MARKET    400
BOUNDS
 UP BND       ORDER     1000
ENDATA
"""
TIME = """\
TIME          SHOP
PERIODS
    ORDER     COST                     NOW
    SOLD      MARKET                   LATER
ENDATA
"""
DEMANDS = """\
INDEP         DISCRETE
    B         MARKET    650            LATER     0.1
    B         MARKET    400            LATER     0.6
    B         MARKET    200            LATER     0.3
"""


def write_shop(folder, sections=DEMANDS, core=CORE, time=TIME):
    """Write the three files, and return the path of the core."""
    (folder / "shop.cor").write_text(core)
    (folder / "shop.tim").write_text(time)
    (folder / "shop.sto").write_text(f"STOCH         SHOP\n{sections}ENDATA\n")
    return folder / "shop.cor"
