"""A table that could mean two things is settled by the model's names, or refused with the cause."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from small_models import best, solved

from hedgerow.framework import DataError
from hedgerow.plugins.uncertainty import Box, Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")


@pytest.fixture
def cover(tmp_path):
    """Buy enough to cover each entry of `sales`, whose Sets are given by name."""

    def run(table, sets=None, uncertainty=None, **stated):
        if isinstance(table, str):
            (path := tmp_path / "samples.csv").write_text(table, encoding="utf-8")
            table = path
        m, sets = pyo.ConcreteModel(), sets or {"store": ["a", "b"]}
        for name, members in sets.items():
            m.add_component(name, pyo.Set(initialize=members))
        m.sales = pyo.Param(*map(m.component, sets), initialize=1, mutable=True)
        m.x = pyo.Var()
        m.meet = pyo.Constraint(expr=m.x >= sum(m.sales.values()))
        m.goal = pyo.Objective(expr=m.x)
        return solved(m, ["sales"], uncertainty or Box(symmetric=False), samples=table, **stated)

    return run


def quarterly(store="store", prefix=""):
    rows = [f"{prefix}{s},2023,{q},{100 * s + q}" for s in range(1, 6) for q in range(1, 5)]
    return "\n".join([f"{store},year,quarter,sales", *rows])


@pytest.mark.parametrize(
    ("name", "header"), [("store", "store"), ("STORES", "Store ID"), ("S", "s"), ("S", "index")]
)
def test_the_name_of_the_set_settles_the_index(cover, name, header):
    assert best(cover(quarterly(header), {name: [1, 2, 3, 4]})) == pytest.approx(1016)


def test_without_that_name_the_reader_asks(cover):
    with pytest.raises(DataError, match=r"'store', 'quarter' could .* Call the right one 'S'"):
        cover(quarterly(), {"S": [1, 2, 3, 4]})


def test_no_other_column_stands_in_for_the_one_named_as_the_set(cover):
    with pytest.raises(DataError, match="'store' is named as the Set store, but has none"):
        cover(quarterly(prefix="S"), {"store": [1, 2, 3, 4]})
    with pytest.raises(DataError, match=r"no column 'sales\[4\]'"):
        cover(quarterly().replace("\n4,", "\n6,"), {"store": [1, 2, 3, 4]})


def test_two_sets_with_the_same_members_are_told_apart_by_name(cover):
    text = "week,item,sales\n1,1,1\n1,2,2\n2,1,3\n2,2,4"
    assert cover(text, {"item": [1, 2], "week": [1, 2]}).samples.iloc[0].tolist() == [1, 3, 2, 4]
    with pytest.raises(DataError, match="'week', 'item' could"):
        cover(text, {"I": [1, 2], "T": [1, 2]})


def test_a_row_number_is_no_index(cover):
    text = "row,day,shop,sales\n1,Mon,1,5\n2,Mon,2,6\n3,Tue,1,7\n4,Tue,2,1"
    assert best(cover(text, {"S": [1, 2]})) == pytest.approx(13)


def wide(labels, numbers=("10,1", "20,2", "30,3", "60,6")):
    return "\n".join(["when,a,b", *map(",".join, zip(labels, numbers, strict=True))])


@pytest.mark.parametrize("label", ["Summe", "Totaal", "Subtotal", "合計", "", "Kokku", "Σ"])
@pytest.mark.parametrize(
    "others",
    [["2021", "2022", "2023"], ["week 1", "week 2", "week 3"], ["1 May", "1 June", "2 Jul"]],
)
def test_a_total_in_any_language(cover, others, label):
    with pytest.raises(DataError, match=r"^\S+, row 5: .* looks like a .* Delete the row"):
        cover(wide([*others, label]))


@pytest.mark.parametrize(
    "text",
    [
        wide(["May", "June", "July", "Summe"]),
        wide(["May", "June", "July", ""]),
        wide(["May", "June", "July", "Kokku"], ["13,7", "21,2", "34,3", "68,12"]),
        wide(["1", "2", "3", "Summe", "4"], ["10,1", "20,2", "30,3", "60,6", "5,5"]),
        wide(["1", "2", "3", "All"], ["10.3,1", "20.4,2", "30.3,3", "61.1,2"]),
        "when;a;b\n1;1,5;1.000\n2;2,5;2.000\n3;3,5;500\n;7,5;3.500",
        "a,b,when\n10,1,w1\n20,2,w2\n30,3,w3\n60,6,Summe",
    ],
)
def test_other_totals(cover, text):
    with pytest.raises(DataError, match=r"^\S+, row 5: it looks like a total.* sum of 3 rows"):
        cover(text)


def test_a_total_in_the_index_of_a_frame(cover):
    frame = pd.DataFrame({"a": [1, 2, 3], "b": [4, 5, 6]})
    frame.loc["Summe"] = frame.sum()
    with pytest.raises(DataError, match="row Summe: it looks like a total"):
        cover(frame)


def test_a_total_is_the_only_fault_of_a_dated_table(cover):
    with pytest.raises(DataError, match=r"^\S+, row 5: it looks like a total"):
        cover(wide(["2024-01-01", "2024-01-02", "2024-01-03", "Summe"]), date="when")


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n10,1\n20,2\n30,3\n60,6",
        "a,b,note\n10,1,\n20,2,\n30,3,\n60,6,fair",
        wide(["2021", "2022", "2023", "2024"]),
        wide(["low", "medium", "high", "extreme"]),
        wide(["1", "2", "3", ""], ["10,1", "20,2", "31,3", "60,6"]),
        wide(["Good", "Average", "Bad"], ["60,6", "40,4", "20,2"]),
        wide(["Min", "Mean", "Max"], ["20,2", "40,4", "60,6"]),
    ],
)
def test_an_observation_is_not_taken_for_a_total(cover, text):
    assert best(cover(text)) == pytest.approx(66)


@pytest.mark.parametrize("spelling", ["%d %b %Y", "%A", "midnights"])
def test_small_counts_that_add_up_by_chance_are_observations(cover, spelling):
    times = pd.date_range("2024-01-01", periods=160, freq="6h")
    labels = times.strftime(spelling)
    if spelling == "midnights":
        labels = times.astype(str).str.removesuffix(" 00:00:00")
    counts = np.random.default_rng(0).poisson(0.7, 160)
    assert len(cover(pd.DataFrame({"when": labels, "a": counts, "b": 0})).samples) == 160


LONG = "week,store,sales\n" + "".join(f"{w},a,{10 * w}\n{w},b,{w}\n" for w in (1, 2, 3))


@pytest.mark.parametrize("label", ["Total", "Summe", ""])
def test_totals_over_the_observations_of_a_long_table(cover, label):
    with pytest.raises(DataError, match=r"^\S+, row 8: .* looks like a"):
        cover(LONG + f"{label},a,60\n{label},b,6")


@pytest.mark.parametrize(
    "row", ["Total,,66", "Total,Total,66", "3,Total,33", "3,,33", "Summe,9,66"]
)
def test_totals_over_its_entries_are_left_out(cover, row):
    result = cover(LONG + row)
    assert best(result) == pytest.approx(33)
    assert any("are totals: 8." in note for note in result.notes)


@pytest.mark.parametrize("names", [["Good", "Average", "Bad"], ["Good", "Bad", "Average"]])
def test_scenarios_with_probabilities_may_have_any_names(cover, names):
    table = pd.DataFrame({"case": names, "a": [30, 20, 10], "b": 0, "p": [0.25, 0.5, 0.25]})
    assert best(cover(table, probability="p")) == pytest.approx(30)


@pytest.mark.parametrize("uncertainty", [Scenarios(), Box(symmetric=False)])
def test_a_scenario_of_probability_zero_is_left_out(cover, uncertainty):
    result = cover("a,b,p\n10,0,0.5\n20,0,0.5\n1000,0,0", None, uncertainty, probability="p")
    assert best(result) == pytest.approx(20)
    assert sum("probability 0, in row 4" in note for note in result.notes) == 1


@pytest.mark.parametrize("date", ["date", None])
@pytest.mark.parametrize("first", [["soup", "cake"] * 3, list("yynynn")])
def test_a_column_before_the_date_does_not_split_the_observations(cover, date, first):
    days = pd.date_range("2024-01-01", periods=3).repeat(2)
    table = pd.DataFrame({"kind": first, "store": ["a", "b"] * 3, "date": days, "sales": range(6)})
    assert cover(table, date=date).samples.to_numpy().tolist() == [[0, 1], [2, 3], [4, 5]]


@pytest.mark.parametrize(
    ("text", "date"),
    [
        ("date,store,sales\n2024-01-01,a,1\n,b,2\n2024-01-02,a,3\n,b,4", "date"),
        ("date,store,sales\n2024-01-01,a,1\n,b,2\n2024-01-02,a,3\n,b,4", None),
        ("store,date,sales\na,2024-01-01,1\n,2024-01-02,2\nb,2024-01-01,3\n,2024-01-02,4", None),
    ],
)
def test_the_blank_labels_of_a_pivot_table(cover, text, date):
    with pytest.raises(DataError, match=r"^\S+, row 3, column .* pivot table"):
        cover(text, date=date)


def test_a_header_with_a_cell_too_many_is_one_fault(cover):
    with pytest.raises(DataError, match=r"^\S+, row 1: the header has 3 cells, and every row .* 2"):
        cover("day,a,b\n1,2\n3,4\n5,6")


def test_a_long_table_with_a_misnamed_column_is_not_faulted_for_its_dates(cover):
    with pytest.raises(DataError, match=r"^\S+: there is no column .* needs a column 'sales'"):
        cover("date,store,qty\n2024-01-01,a,1\n2024-01-01,b,2", date="date")


@pytest.mark.parametrize("members", [list(range(2000)), ["a", "b"]])
def test_missing_columns_are_one_fault(cover, members):
    with pytest.raises(DataError, match=r"^\S+: there is no column .*'week', 'store', 'qty'\.$"):
        cover(LONG.replace("sales", "qty"), {"store": members})
