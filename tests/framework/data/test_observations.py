"""Samples as people keep them. Each model covers its data, so its cost is the sum of the worst."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from small_models import best, solved

from hedgerow.framework import DataError, ModelError, Result, read_samples
from hedgerow.plugins.uncertainty import Box, Budget, CuttingPlanes, Ellipsoid, Nominal

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")

WIDE = {"d[north,1]": [1.0, 5.0], "d[north,2]": [2.0, 6.0], "d['a, b',1]": [3.0, 7.0]}
LONG = """\
date,site,week,d
May,north,1,1
May,north,2,2
May,"a, b",1,3
June,"a, b",1,7
June,North,2.0,6
June,north,1,5
"""


def read(tmp_path, text, columns=WIDE, **options):
    (path := tmp_path / "long.csv").write_text(text)
    return read_samples(path, dict.fromkeys(columns, ()), **options).to_dict("list")


def with_column(name, cells, first=False):
    rows = zip(LONG.splitlines(), [name, *cells], strict=True)
    return "\n".join(f"{cell},{row}" if first else f"{row},{cell}" for row, cell in rows)


@pytest.mark.parametrize(
    "text",
    [
        LONG,
        "Demand by site\n\n" + LONG,
        LONG + "May,south,1,9\n",
        with_column("row", range(6), first=True),
        with_column("sold", [9, 9, 8, 7, 9, 7]),
        with_column("year", [2024] * 6, first=True),
    ],
)
def test_a_long_table(tmp_path, text):
    assert read(tmp_path, text) == WIDE


def test_data_with_fewer_indices_repeats_in_a_long_table(tmp_path):
    more = {"price[1]": [4.0, 8.0], "price[2]": [5.0, 9.0]}
    assert read(tmp_path, with_column("price", [4, 5, 4, 8, 9, 8]), WIDE | more) == WIDE | more
    with pytest.raises(DataError, match=r"row 4, column 'price': price\[1\] is 3, but 4 in row 2"):
        read(tmp_path, with_column("price", [4, 5, 3, 8, 9, 8]), WIDE | more)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG.replace("2.0,6", "2,six"), r"row 6, column 'd\[north,2\]': 'six'"),
        (
            LONG.replace("June,north,1,5\n", ""),
            r"row 5 and the others .*d\[north,1\]': it is blank",
        ),
        (LONG + "May,north,1,9\n", "row 8: it repeats the indices and the observation of row 2"),
        ("date,d\nMay,1\n", "no columns that hold its indices, such as north, 1"),
    ],
)
def test_a_faulty_long_table(tmp_path, text, message):
    with pytest.raises(DataError, match=message):
        read(tmp_path, text)


def test_a_long_table_never_guesses_which_column_is_the_index(tmp_path):
    text, columns = "week,store,d\n1,1,1\n1,2,2\n2,1,3\n2,2,4\n", ["d[1]", "d[2]"]
    with pytest.raises(DataError, match="any of the columns 'week', 'store' could"):
        read(tmp_path, text, columns)
    for clear in (text.replace("store", "index"), text.replace("week", "scenario")):
        assert read(tmp_path, clear, columns) == {"d[1]": [1, 3], "d[2]": [2, 4]}


def covering(idle=False):
    m = pyo.ConcreteModel()
    m.d = pyo.Param([1, 2], initialize=20, mutable=True)
    m.e = pyo.Param(initialize=100, mutable=True)
    m.x = pyo.Var()
    m.meet = pyo.Constraint(expr=m.x >= m.d[1] + m.d[2] + (0 if idle else m.e))
    m.goal = pyo.Objective(expr=m.x)
    return m


SEEN = pd.DataFrame({"d[1]": [10, 10, 40], "d[2]": [19, 20, 21]})


def test_an_array():
    assert best(solved(covering(), ["d"], samples=SEEN.to_numpy())) == pytest.approx(161)
    with pytest.raises(DataError, match=r"shape \(2, 3\).* 2 columns: d\[1\], d\[2\]"):
        solved(covering(), ["d"], samples=SEEN.to_numpy().T)


def test_an_entry_that_is_never_used_needs_no_column():
    assert best(solved(covering(idle=True), ["d", "e"], samples=SEEN)) == pytest.approx(61)
    with pytest.raises(DataError, match="no column 'e'"):
        solved(covering(), ["d", "e"], samples=SEEN)


@pytest.mark.parametrize(
    "uncertainty", [Box(), Budget(gamma=1), Ellipsoid(), Box(risk=0.2), CuttingPlanes(risk=0.2)]
)
def test_a_stated_deviation_is_a_box_beside_the_sampled_set(uncertainty, tmp_path):
    samples = pd.DataFrame(np.random.default_rng(0).normal(20, 2, (100, 2)), columns=list(SEEN))
    alone = solved(covering(), ["d"], uncertainty, samples=samples)
    stated = {"samples": samples, "test_samples": samples, "deviation": [None, 0.1]}
    result = solved(covering(), ["d", "e"], uncertainty, **stated)
    assert best(result) == pytest.approx(best(alone) + 10, rel=1e-5)
    assert any("no column for e" in note and "covers only" in note for note in result.notes)
    result.save(tmp_path)
    assert Result.open(tmp_path).evaluate(samples).metrics == result.evaluation.metrics
    assert result.evaluate(samples.assign(e=200)).violation_rate == 1


def test_without_protection_a_stated_deviation_is_ignored():
    result = solved(covering(), ["d", "e"], Nominal(), samples=SEEN, deviation=[None, 0.1])
    assert best(result) == pytest.approx(140)


def test_a_box_from_the_least_sample_to_the_greatest():
    m = covering()
    m.stock = pyo.Constraint(expr=m.x <= 200 * m.d[1])
    samples = pd.DataFrame({"d[1]": [10, 10, 10, 100], "d[2]": 20})
    symmetric = solved(m, ["d"], samples=samples)
    assert symmetric.status == "infeasible"
    assert "d[1] goes to -35. If that cannot happen, give 'problem.support" in symmetric.notes[0]
    lopsided = solved(m, ["d"], Box(symmetric=False), samples=samples)
    assert (best(lopsided), lopsided.notes) == (pytest.approx(220), [])


def test_the_notes_on_a_doubtful_statement():
    m = covering()
    assert "d[2] is 20 in the model, and 120" in solved(m, ["d"], samples=SEEN + 100).notes[0]
    m.d[1] = 0
    assert "d[1]: the deviation is a share of" in solved(m, ["d"], deviation=0.1).notes[0]
    m.old = pyo.Objective(expr=2 * m.x)
    m.old.deactivate()
    assert "old: deactivated" in solved(m, ["e"], deviation=0.1).notes[0]
    assert not solved(m, ["e"], deviation=0.1, objectives=["goal", "old"]).notes


@pytest.mark.parametrize("index", [[1, 2], ["a b", "c,d"], [("n", 1), ("s", 2.5)], ["1", "x[2]"]])
def test_values_by_name(index):
    m = covering()
    m.xy = pyo.Var(index, bounds=(3, 3))
    result = solved(m, ["e"], deviation=0.1)
    assert result.values("xy") == result.values(m.xy) == dict.fromkeys(index, 3)
    assert result.values("x") == pytest.approx({None: 150})
    with pytest.raises(ModelError, match=r"no variable z\. It has: x, xy\."):
        result.values("z")
