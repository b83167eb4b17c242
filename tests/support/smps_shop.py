"""The shop of the manual as SMPS files. Its least mean cost is -8,920, from an order of 400."""

from pathlib import Path

SHOP = Path(__file__).with_name("smps") / "shop.cor"
CORE, TIME = SHOP.read_text(), SHOP.with_suffix(".tim").read_text()
DEMANDS = SHOP.with_suffix(".sto").read_text().partition("\n")[2].removesuffix("ENDATA\n")


def write_shop(folder, sections=DEMANDS, core=CORE, time=TIME):
    """Write the three files, and return the path of the core."""
    (folder / "shop.cor").write_text(core)
    (folder / "shop.tim").write_text(time)
    (folder / "shop.sto").write_text(f"STOCH         SHOP\n{sections}ENDATA\n")
    return folder / "shop.cor"
