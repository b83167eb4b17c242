import numpy as np
import pyomo.environ as pyo
import pytest
from smps_optimum import best_mean
from smps_shop import CORE, DEMANDS, TIME, write_shop

from hedgerow.framework import DataError, HedgerowError, HedgerowWarning, read_smps

SCENARIOS = """\
SCENARIOS
 SC GOOD ROOT 0.1 NOW
    B MARKET 650
 SC FAIR GOOD 0.6 LATER
    B MARKET 400
 SC POOR GOOD 0.3 LATER
    B MARKET 200
"""
THREE_PERIODS = TIME.replace("ENDATA", "    RETURNED  STOCK                    LAST\nENDATA")


def test_the_model_has_the_names_of_the_files(tmp_path):
    problem = read_smps(write_shop(tmp_path)).problem()
    assert list(problem.model.x) == ["ORDER", "SOLD", "RETURNED"]
    assert list(problem.model.row) == ["MARKET", "STOCK"]
    assert problem.model.rhs["MARKET"].value == pytest.approx(365)
    assert problem.samples["rhs[MARKET]"].tolist() == [650, 400, 200]
    assert problem.samples["probability"].tolist() == pytest.approx([0.1, 0.6, 0.3])


@pytest.mark.parametrize(
    "sections",
    [
        DEMANDS,
        DEMANDS.replace("B   ", "rhs "),
        SCENARIOS,
        SCENARIOS.replace("GOOD 0", "ROOT 0").replace("LATER", "NOW"),
        "INDEP DISCRETE\n UP BND SOLD 650 0.1\n UP BND SOLD 400 0.6\n UP BND SOLD 200 0.3\n"
        " B MARKET 1000 1.0\n",
    ],
)
def test_the_shop_in_several_spellings(tmp_path, sections):
    assert best_mean(read_smps(write_shop(tmp_path, sections))) == pytest.approx(-8920)


def test_a_random_fixed_bound_moves_both_sides(tmp_path):
    """Ordering 300 costs 3,600, and 200 are sold and 100 returned on average."""
    sections = "INDEP DISCRETE\n FX BND SOLD 100 0.5\n FX BND SOLD 300 0.5\n"
    assert best_mean(read_smps(write_shop(tmp_path, sections))) == pytest.approx(
        3600 - 40 * 200 - 2 * 100
    )


def test_the_objective_may_have_a_random_constant(tmp_path):
    sections = DEMANDS + " B COST 10 0.5\n B COST 30 0.5\n"
    assert best_mean(read_smps(write_shop(tmp_path, sections))) == pytest.approx(-8920 - 20)


def test_names_that_differ_only_in_case_stay_apart(tmp_path):
    core = CORE.replace("RETURNED", "sold    ")
    sections = (
        DEMANDS + " SOLD COST -30 0.5\n SOLD COST -50 0.5\n sold COST -1 0.5\n sold COST -3 0.5\n"
    )
    assert best_mean(read_smps(write_shop(tmp_path, sections, core))) == pytest.approx(-8920)


def test_integers_free_rows_and_repeated_lines_in_the_core(tmp_path):
    core = (
        CORE.replace(" L  MARKET", " N  MEMO\n L  MARKET\n G  EMPTY")
        .replace("    ORDER     COST", " M 'MARKER' 'INTORG'\n    ORDER     COST")
        .replace("    SOLD      COST", " ORDER MEMO 9\n M 'MARKER' 'INTEND'\n    SOLD      COST")
        .replace("BOUNDS", "    B         MARKET    400\nBOUNDS")
        .replace("1000", "399.5")
    )
    path = write_shop(tmp_path, DEMANDS + " ORDER MEMO 1 0.5\n ORDER MEMO 2 0.5\n", core)
    program = read_smps(path)
    assert program.stages().to_numpy().tolist() == [[1, 1, 0, 0], [2, 0, 3, 1]]
    assert program.problem().model.x["ORDER"].domain is pyo.Integers
    assert best_mean(read_smps(path)) == pytest.approx(10 * 399 - 38 * (0.7 * 399 + 0.3 * 200))


def test_scenarios_keep_their_names(tmp_path):
    table = read_smps(write_shop(tmp_path, SCENARIOS)).scenarios()
    assert table["rhs[MARKET]"].to_dict() == {"GOOD": 650, "FAIR": 400, "POOR": 200}


def test_nodes_with_equal_data_and_other_futures_stay_apart(tmp_path):
    """The node shows the price of a return. At 50 all 1,000 are returned; at 2 only 600."""
    sections = (
        "SCENARIOS\n SC A ROOT .5 NOW\n RETURNED COST -50\n SC C A .5 {}\n RETURNED COST -2\n"
    )
    core = write_shop(tmp_path, sections.format("LATER"), time=THREE_PERIODS)
    assert read_smps(core).random_elements() == ["cost[RETURNED]", "node[LATER]"]
    assert best_mean(read_smps(core)) == pytest.approx(12_000 - (50_000 + 16_000 + 1200) / 2)
    core = write_shop(tmp_path, sections.format("LAST"), time=THREE_PERIODS)
    assert read_smps(core).random_elements() == ["cost[RETURNED]"]
    assert best_mean(read_smps(core)) == pytest.approx(12_000 - 16_000 - 26 * 600)


@pytest.mark.parametrize(
    ("sections", "mean", "deviation"),
    [
        (DEMANDS, 365, 17_025**0.5),
        ("INDEP NORMAL\n B MARKET 300 LATER 100\n", 300, 10),
        ("INDEP NORMAL MULTIPLY\n B MARKET 1 0.01\n", 400, 40),
        ("INDEP UNIFORM ADD\n B MARKET 0 120\n", 460, 120 / 12**0.5),
    ],
)
@pytest.mark.parametrize("sampler", ["independent_draws", "latin_hypercube"])
def test_draws_follow_the_distribution(tmp_path, sampler, sections, mean, deviation):
    program = read_smps(write_shop(tmp_path, sections))
    draws = getattr(program, sampler)(np.random.default_rng(0), 40_000)["rhs[MARKET]"]
    assert draws.mean() == pytest.approx(mean, abs=deviation / 50)
    assert draws.std() == pytest.approx(deviation, rel=0.02)


def test_a_latin_hypercube_has_exact_shares_and_pairs_them_at_random(tmp_path):
    program = read_smps(write_shop(tmp_path, DEMANDS + " SOLD COST -30 0.5\n SOLD COST -50 0.5\n"))
    draws = program.latin_hypercube(np.random.default_rng(0), 1000)
    assert draws["rhs[MARKET]"].value_counts().to_dict() == {650: 100, 400: 600, 200: 300}
    assert abs(draws.corr().iloc[0, 1]) < 0.1


def test_scenarios_that_cannot_be_listed_may_be_drawn(tmp_path):
    lines = [f" {name} COST {at} 0.01\n" for name in ("SOLD", "RETURNED", "B") for at in range(100)]
    many = read_smps(write_shop(tmp_path, "INDEP DISCRETE\n" + "".join(lines)))
    with pytest.raises(DataError, match=r"1,000,000 scenarios are too many.*problem\.draws"):
        many.scenarios()
    with pytest.raises(DataError, match=r"continuous.*problem\.draws"):
        read_smps(write_shop(tmp_path, "INDEP NORMAL\n B MARKET 300 100\n")).scenarios()


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ("CHANCE\n G CC1 MARKET 0.6\n", "line 2: the section CHANCE is not supported"),
        (DEMANDS + "SIMPLE\n", "line 6: the section SIMPLE is not supported"),
        ("BLOCKS LINTR\n", "line 2: the section BLOCKS LINTR is not supported"),
        ("INDEP GAMMA\n", "line 2: the section INDEP GAMMA is not supported"),
        (DEMANDS.replace("0.6", "0.5"), r"line 3: the probabilities of rhs\[MARKET\] sum to 0.9"),
        (DEMANDS.replace("0.6", "-0.6"), "line 4: the probability is -0.6"),
        (DEMANDS.replace("LATER     0.6", "SOON 0.6"), "line 4: the time file has no period"),
        (DEMANDS.replace("LATER     0.6", "NOW 0.6"), "line 4: .* another period on line 3"),
        (DEMANDS.replace("LATER", "NOW"), "line 3: .* known in the first period"),
        (
            DEMANDS + " SOLT MARKET 1 1\n",
            "line 6: .* no column or vector 'SOLT'. Did you mean SOLD",
        ),
        (DEMANDS + " B MARKT 1 1\n", "line 6: the core file has no row 'MARKT'"),
        (DEMANDS + " UP BND SOLT 1 1\n", "line 6: the core file has no column 'SOLT'"),
        (DEMANDS + " B MARKET 1\n", "line 6: 'B MARKET 1' cannot be read"),
        (DEMANDS + SCENARIOS, "line 8: .* already has a distribution, from line 3"),
        (SCENARIOS + " B MARKET 1\n", "line 9: .* two values"),
        (SCENARIOS + " UP BND SOLD 1\n", r"line 3: upper\[SOLD\] .* no finite value"),
        (SCENARIOS.replace("POOR GOOD", "POOR BEST"), "line 7: no scenario 'BEST'"),
        (SCENARIOS.replace("POOR", "FAIR"), "line 7: there is already a scenario"),
        ("BLOCKS DISCRETE\n B MARKET 1\n", "line 3: no BL line"),
        ("INDEP NORMAL\n B MARKET 1 -1\n", "line 3: the variance is negative"),
        (
            "SCENARIOS\n SC A ROOT .5 NOW\n ORDER COST 1\n SC C ROOT .5 NOW\n",
            "line 4: .* first per",
        ),
    ],
)
def test_a_bad_stoch_file_is_refused(tmp_path, sections, message):
    with pytest.raises(DataError, match=rf"shop\.sto, {message}"):
        read_smps(write_shop(tmp_path, sections))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ENDATA", "QUADOBJ\n SOLD SOLD 1\nENDATA", "line 15: the section QUADOBJ"),
        (" UP BND", " SC BND", "line 14: bounds of the type SC are not supported"),
        ("SOLD      MARKET", "SOLD      MARKT ", "line 9: the core file has no row 'MARKT'"),
        ("SOLD      MARKET", "SOLD      COST  ", "line 9: .* another value on line 8"),
        ("SOLD      MARKET", "ORDER     MARKET", "line 9: the column 'ORDER' began earlier"),
        ("BOUNDS", " C STOCK 1\nBOUNDS", "line 13: 'C' is a second vector"),
        (" E  STOCK", " E  MARKET", "line 5: there is already a row"),
        (" N  COST", " L  COST", "it has no objective"),
        ("ENDATA", "", "it has no ENDATA"),
    ],
)
def test_a_bad_core_file_is_refused(tmp_path, old, new, message):
    with pytest.raises(DataError, match=rf"shop\.cor[,:] {message}"):
        read_smps(write_shop(tmp_path, core=CORE.replace(old, new)))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (" ORDER COST NOW", "it has fewer than two periods"),
        (" SOLD MARKET NOW\n ORDER STOCK LATER", "line 3: this period starts before"),
        (" ORDER COST NOW\n SOLD MARKET NOW", "line 3: there is already a period"),
        (" NOW\n LATER\nROWS\n MARKET LATER", "the row 'STOCK' has no period"),
    ],
)
def test_a_bad_time_file_is_refused(tmp_path, lines, message):
    with pytest.raises(DataError, match=rf"shop\.tim[,:] {message}"):
        read_smps(write_shop(tmp_path, time=f"PERIODS\n{lines}\nENDATA\n"))


def test_only_a_list_of_scenarios_may_lack_its_end(tmp_path):
    core = write_shop(tmp_path)
    core.with_suffix(".sto").write_text(SCENARIOS)
    with pytest.warns(HedgerowWarning, match="no ENDATA"):
        assert read_smps(core).scenario_count == 3
    core.with_suffix(".sto").write_text(DEMANDS)
    with pytest.raises(DataError, match="no ENDATA"):
        read_smps(core)


def test_the_other_files_are_found_or_named(tmp_path):
    core = write_shop(tmp_path)
    core.with_suffix(".tim").rename(tmp_path / "shop.TIME")
    stoch = core.with_suffix(".sto").rename(tmp_path / "shop-3.sto")
    assert read_smps(core, stoch=stoch).files == [core, tmp_path / "shop.TIME", stoch]
    with pytest.raises(HedgerowError, match=r"no stoch file shop\.sto.*problem\.stoch=.*shop-3"):
        read_smps(core)
    with pytest.raises(HedgerowError, match="is not a core file"):
        read_smps(stoch)
