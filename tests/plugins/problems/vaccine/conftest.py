from pathlib import Path

import pandas as pd
import pytest

import hedgerow.experiments


@pytest.fixture
def small_network():
    return Path(hedgerow.experiments.__file__).parent / "examples" / "small_network"


@pytest.fixture
def chain():
    """Makes the tables of a network small enough to solve by hand, from lines of CSV.

    One chain, plant → packer → centre → town, serves two periods. A keyword replaces a table.
    """
    base = {
        "settings": "name,value",
        "sites": "site,role / plant,foreign_plant / packer,packaging / centre,distribution"
        " / town,clinic",
        "vaccines": "vaccine,accessibility,deviation / v,0.8,0.3",
        "modes": "mode,vehicle_capacity,vehicle_price / road,300,10 / air,,",
        "openings": "site,technology,cost / centre,fridge,50 / centre,freezer,70",
        "facilities": "site,vaccine,capacity_max,unit_cost / plant,v,5000,2 / packer,v,5000,"
        " / centre,v,5000,",
        "lanes": "origin,destination,mode / plant,packer,air / packer,centre,air"
        " / centre,town,road",
        "demand": "site,period,doses / town,1,400 / town,2,800",
    }

    def make(**changes):
        tables = {}
        for name, text in (base | changes).items():
            if text is not None:
                lines = text.replace("...", base.get(name, "")).split(" / ")
                header, *rows = (line.split(",") for line in lines)
                tables[name] = pd.DataFrame(rows, columns=header, index=range(2, len(rows) + 2))
        return tables

    return make
