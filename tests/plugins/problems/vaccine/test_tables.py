"""How the tables are read: wildcards, blanks, samples and faults."""

import pandas as pd
import pyomo.environ as pyo
import pytest

from hedgerow.framework import DataError, OptionError
from hedgerow.plugins.problems import Vaccine

FACILITIES = (
    "site,technology,vaccine,period,capacity_max,unit_cost,holding_cost"
    " / plant,,v,,5000,, / packer,,v,,5000,, / centre,,v,,5000,1,9"
)
LANES = "origin,destination,mode,vaccine,period,cost / plant,packer,air,,, / packer,centre,air,,,"


def network(data):
    return Vaccine(data=data).build().model.network


def test_each_cell_comes_from_the_most_specific_row_that_fills_it(chain):
    overrides = " / centre,freezer,v,2,,4, / centre,freezer,v,,,2, / centre,,v,2,6000,3,"
    facilities = network(chain(facilities=FACILITIES + overrides)).facilities
    assert {
        (technology, t): (each.capacity_max, each.unit_cost, each.holding_cost)
        for (site, technology, _, t), each in facilities.items()
        if site == "centre"
    } == {
        ("fridge", 1): (5000, 1, 9),
        ("fridge", 2): (6000, 3, 9),
        ("freezer", 1): (5000, 2, 9),
        ("freezer", 2): (6000, 4, 9),
    }


def test_a_lane_carries_what_both_ends_handle_in_the_periods_that_rows_match(chain):
    tables = chain(
        vaccines="... / w,,",
        facilities="... / centre,w,10,",
        lanes=LANES + " / centre,town,road,,,1 / centre,town,road,w,2,0 / centre,town,air,v,2,7",
    )
    assert {key: lane.cost for key, lane in network(tables).lanes.items()} == {
        ("plant", "packer", "air", "v", 1): 0,
        ("plant", "packer", "air", "v", 2): 0,
        ("packer", "centre", "air", "v", 1): 0,
        ("packer", "centre", "air", "v", 2): 0,
        ("centre", "town", "road", "v", 1): 1,
        ("centre", "town", "road", "v", 2): 1,
        ("centre", "town", "road", "w", 1): 1,
        ("centre", "town", "road", "w", 2): 0,
        ("centre", "town", "air", "v", 2): 7,
    }


def test_material_vehicles_and_demand_may_vary_by_period(chain):
    read = network(
        chain(
            vaccines="vaccine,period,conversion,material_max / v,,0.9, / v,1,,0",
            modes="mode,period,vehicle_capacity / road,,300 / road,3,100 / air,,",
            demand="site,period,doses / town,,5 / town,2,0 / town,3,7",
        )
    )
    assert read.material_max == {("v", 1): 0}
    assert read.vehicle_capacity == {("road", 1): 300, ("road", 2): 300, ("road", 3): 100}
    assert read.demand == {("town", 1): 5, ("town", 3): 7}


@pytest.mark.filterwarnings("error")
def test_names_may_differ_in_case_spacing_and_keyboard(chain):
    clean = chain()
    for name in ("sites", "lanes", "demand"):
        clean[name] = clean[name].replace("town", "کرمان 1")
    typed = {name.upper(): table.copy() for name, table in clean.items()}
    typed["SITES"]["role"] = ["Foreign Plant", "PACKAGING", "distribution ", "Clinic"]
    typed["LANES"] = typed["LANES"].map(str.title)
    typed["DEMAND"]["site"] = ["كرمان  ۱", "\u200fکرمان1"]
    assert network(typed) == network(clean)


@pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
def test_the_options_reach_every_table(chain, tmp_path):
    tables = chain(accessibility="date,v / May,0.5 / June, / July,0.7")
    tables["demand"]["doses"] = ["1,400", "2,800"]
    for name, table in tables.items():
        table.replace("town", "Łódź").to_csv(
            tmp_path / f"{name}.csv", index=False, encoding="cp852"
        )
    with pytest.raises(DataError, match=r"(?s)3 faults.*decimal=point.*drop_gaps=true"):
        Vaccine(data=tmp_path).build()
    problem = Vaccine(data=tmp_path, decimal="point", encoding="cp852", drop_gaps=True).build()
    assert problem.model.network.demand == {("Łódź", 1): 1400, ("Łódź", 2): 2800}
    assert problem.samples["v"].tolist() == [0.5, 0.7]


def test_a_workbook_gives_the_same_network_as_csv_files(small_network, tmp_path):
    book = tmp_path / "network.xlsx"
    with pd.ExcelWriter(book) as writer:
        for file in small_network.glob("*.csv"):
            table = pd.read_csv(file)
            table.to_excel(writer, sheet_name=file.stem, index=False)
    assert network(book) == network(small_network)
    assert Vaccine(data=book).inputs() == [book]
    assert Vaccine(data=small_network, samples="s.csv").inputs()[-1].name == "s.csv"


def test_the_period_is_the_last_index_and_every_name_can_be_looked_up(chain):
    model = Vaccine(data=chain(vaccines="vaccine,material_max / v,9999")).build().model
    for component in model.component_objects([pyo.Var, pyo.Constraint]):
        assert all(model.find_component(each.name) is each for each in component.values())
        if component.name not in ("open", "fleet", "one_technology", "capacity_min"):
            assert {index[-1] for index in component} == {1, 2}


@pytest.mark.filterwarnings("error")
def test_samples_make_a_vaccine_uncertain_in_the_order_of_the_vaccines(chain):
    tables = chain(
        vaccines="... / w,, / x,,",
        accessibility="date,x,v / May,0.2,0.5 / June,0.4,0.7",
        accessibility_test="v,x / 0.1,0.9",
    )
    problem = Vaccine(data=tables).build()
    assert problem.model.accessibility.extract_values() == pytest.approx({"v": 0.6, "x": 0.3})
    assert list(problem.samples.columns) == list(problem.model.accessibility) == ["v", "x"]
    assert problem.test_samples.to_dict("list") == {"v": [0.1], "x": [0.9]}
    assert problem.deviation is None

    own = Vaccine(data=chain(accessibility="v / 0.5"), samples=pd.DataFrame({"v": [0.2]})).build()
    assert own.samples.to_dict("list") == {"v": [0.2]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lanes": None}, "the table 'lanes' is missing"),
        ({"settings": "... / intrest_rate,1"}, "row 2.*Did you mean 'interest_rate'"),
        ({"sites": "... / x,depot"}, "sites, row 6, column 'role': unknown role 'depot'"),
        ({"sites": "... / x,clinic / x,packaging"}, "row 7.*packaging where row 6 says clinic"),
        ({"vaccines": "vaccine,accessibility / v,80"}, "80 is too large. Give at most 1"),
        ({"vaccines": "vaccine,conversion / v,0"}, "column 'conversion': it is 0"),
        ({"vaccines": "vaccine,period,conversion / v,1,0.5"}, "only material_max may"),
        ({"vaccines": "vaccine,period / v,3"}, "3 is after 2, the last period"),
        ({"modes": "mode,period,vehicle_capacity / road,1,9 / air,,"}, "no vehicle_cap.*period 2"),
        ({"modes": "mode,vehicle_capacity,resale_value / road,9,1 / air,,"}, "above vehicle_price"),
        ({"openings": "... / town,,1"}, "openings, row 4.*'town' is a clinic"),
        ({"openings": "... / centre,,1"}, "row 4.*other rows name technologies"),
        ({"facilities": "... / packer,x,1,"}, "unknown vaccine 'x'"),
        ({"facilities": "... / packer,v,1,"}, "row 5.*it says 1 where row 3 says 5000"),
        ({"facilities": FACILITIES + " / centre,frige,v,,,,"}, "Did you mean 'fridge'"),
        ({"facilities": FACILITIES + " / plant,new,v,,,,"}, "names no technology for 'plant'"),
        (
            {"facilities": FACILITIES + " / centre,fridge,v,,,2, / centre,,v,1,,3,"},
            "row 6, column 'unit_cost': it says 3 where row 5 says 2",
        ),
        ({"facilities": FACILITIES.replace("plant,,v,,", "plant,,v,1,")}, "max in period 2"),
        ({"facilities": "site,vaccine,capacity_min,capacity_max / centre,v,9,5"}, "below 9"),
        ({"lanes": "... / centre,twon,air"}, "row 5, column 'destination'.*Did you mean 'town'"),
        ({"lanes": "... / centre,town,ship"}, "unknown mode 'ship'"),
        ({"lanes": "... / plant,town,air"}, r"'plant' \(foreign_plant\) cannot send to 'town'"),
        ({"lanes": LANES + " / centre,town,air,,1,"}, "no lane reaches 'town' in period 2"),
        (
            {"vaccines": "... / w,,", "lanes": LANES + " / centre,town,air,w,,"},
            "'centre' does not handle 'w'",
        ),
        ({"demand": "... / town,2,800"}, "demand, row 4: it is a duplicate of row 3"),
        ({"sites": "... / Town,clinic"}, "sites, row 6: it is a duplicate of row 5"),
        ({"demand": "... / centre,1,5"}, "Name a clinic"),
        ({"demand": "... / town,1,-5"}, "-5 is too small"),
        ({"demand": "... / town,20210301,5"}, "20210301 is too large"),
        ({"demand": "site,doses / town,5"}, "no row names a period"),
        ({"demand": "site,period,doses / town,1,0"}, "all demand is 0"),
        ({"vaccines": "... / w,,", "accessibility": "w / 0.5"}, "there is no column 'v'"),
        ({"accessibility": "v / 0.5 / 1.2"}, "accessibility, row 3, column 'v': 1.2 is too large"),
        (
            {"vaccines": "... / w,,", "accessibility": "v,w / 0.5,"},
            "row 2, column 'w': it is blank",
        ),
        ({"accessibility": "v"}, "no rows"),
        ({"accessibility_test": "date / May"}, "accessibility_test: there is no column 'v'"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*ignored the lane")
def test_a_fault_is_named_with_its_place(chain, changes, message):
    with pytest.raises(DataError, match=message):
        Vaccine(data=chain(**changes)).build()


def test_unknown_names_in_several_tables_are_reported_together(chain):
    with pytest.raises(DataError, match=r"(?s)2 faults.*lanes, row 5.*demand, row 4"):
        Vaccine(data=chain(lanes="... / centre,town,ship", demand="... / city,1,5")).build()


def test_faults_of_every_kind_come_at_once_and_none_is_an_echo(chain):
    tables = chain(
        sites="... / village,clinic",
        vaccines="vaccine,accessibility,deviation / v,1.8,0.3",
        facilities="site,vaccine,capacity_max / plant,v,-1 / packer,v,9 / centre,v,9",
        lanes="origin,destination,mode / plant,packer,air / packer,centre,air / centre,town,raod",
        demand="... / town,2,800 / village,1,5",
        accessibility="v / 0.5 / many",
    )
    with pytest.raises(DataError) as raised:
        Vaccine(data=tables).build()
    assert {line[4:].partition(":")[0] for line in str(raised.value).splitlines()[1:]} == {
        "vaccines, row 2, column 'accessibility'",
        "facilities, row 2, column 'capacity_max'",
        "lanes, row 4, column 'mode'",
        "demand, row 4",
        "demand, row 5, column 'site'",
        "accessibility, row 3, column 'v'",
    }
    assert str(raised.value).startswith("The input has 6 faults")


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_any_one_unreadable_cell_column_or_table_is_one_fault(chain):
    for name, table in chain().items():
        broken = [{k: v for k, v in chain().items() if k != name}]
        for at, column in enumerate(table):
            broken.append(chain() | {name: table.rename(columns={column: column + "x"})})
            for row in range(len(table)):
                cell, tables = table.iat[row, at], chain()
                if cell[:1].isdigit():
                    tables[name].iat[row, at] = "?"
                    broken.append(tables)
                elif cell and column != "technology" and table.iloc[row].ne("").sum() > 1:
                    tables[name].iat[row, at] = ""
                    broken.append(tables)
        for tables in broken:
            with pytest.raises(DataError) as raised:
                Vaccine(data=tables).build()
            assert "faults" not in str(raised.value)


def test_a_network_too_large_to_lay_out_is_refused(chain):
    clinics = [f"c{n}" for n in range(600)]
    tables = chain(
        sites="... / " + " / ".join(f"{name},clinic" for name in clinics),
        lanes="... / " + " / ".join(f"centre,{name},air" for name in clinics),
        demand="... / town,10000,1",
    )
    with pytest.raises(DataError, match="603 entries in each of 10,000 periods"):
        Vaccine(data=tables).build()


def test_objectives_are_taken_in_the_order_given(chain):
    problem = Vaccine(data=chain(), objectives=["social", "emissions"]).build()
    assert [objective.name for objective in problem.objectives] == ["social", "emissions"]
    assert problem.tie_breaker is problem.model.cost


@pytest.mark.parametrize("objectives", [["price"], "price", [], ["cost", "cost"], 3])
def test_bad_objectives_are_refused(objectives):
    with pytest.raises(OptionError, match=r"problem.objectives is .*cost, emissions, social"):
        Vaccine(objectives=objectives)
