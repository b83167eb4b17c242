import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_smps import OPERATIONS, RandomProgram, Style
from smps_optimum import best_mean

from hedgerow.framework import DataError, ModelError, read_smps

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")

SECTIONS = ["INDEP", "BLOCKS", "SCENARIOS"]
SEEDS, OPERATION = st.integers(0, 10**6), st.sampled_from(list(OPERATIONS))
PROGRAMS = st.builds(RandomProgram, SEEDS, st.integers(2, 3), st.sampled_from(SECTIONS), OPERATION)
STYLES = st.builds(
    Style,
    gap=st.sampled_from([None, " ", "\t", "  \t "]),
    indent=st.sampled_from(["", " ", "\t", "    "]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "latin-1"]),
    number=st.sampled_from(["{:g}", "{:+.3f}", "{:.4E}", "{:.2f}D+00"]),
    name=st.sampled_from(["{}", "1.{}", "é{}", "a_long_name({},2)", "{}[*]", "'{}"]),
    comments=st.booleans(),
    explicit_time=st.booleans(),
)


def quick(examples):
    return settings(max_examples=examples, deadline=None, derandomize=True, database=None)


@pytest.mark.slow
@pytest.mark.parametrize("stages", [2, 3, 4])
@pytest.mark.parametrize("section", SECTIONS)
@quick(10)
@given(SEEDS, OPERATION, STYLES)
def test_the_optimum_is_that_of_the_extensive_form(
    tmp_path_factory, section, stages, seed, operation, style
):
    program = RandomProgram(seed, stages, section, operation)
    read = read_smps(program.write(tmp_path_factory.mktemp("smps"), style))
    assert best_mean(read) == pytest.approx(program.optimum(), abs=1e-6)


@quick(40)
@given(PROGRAMS, STYLES)
def test_the_style_of_the_files_changes_no_number(tmp_path_factory, program, style):
    folder = tmp_path_factory.mktemp("smps")
    plain, styled = (read_smps(program.write(folder, each)) for each in (Style(), style))
    assert styled.stages().equals(plain.stages())
    assert styled.scenarios().to_numpy().tolist() == plain.scenarios().to_numpy().tolist()


@quick(60)
@given(PROGRAMS, st.sampled_from([".cor", ".sto"]), st.data())
def test_a_bad_number_is_refused_by_its_line(tmp_path_factory, program, suffix, data):
    core = program.write(tmp_path_factory.mktemp("smps"), Style(comments=True))
    text = core.with_suffix(suffix).read_text(encoding="utf-8")
    numbers = list(re.finditer(r"(?<=  )-?[\d.]+(?= )", text))
    end = data.draw(st.sampled_from(numbers)).end()
    spoilt = text[:end] + data.draw(st.sampled_from([",5", "x", "e", "_0"])) + text[end:]
    core.with_suffix(suffix).write_text(spoilt, encoding="utf-8")
    line = text[:end].count("\n") + 1
    with pytest.raises(DataError, match=rf"p\{suffix}, line {line}: .* is not a number"):
        read_smps(core)


@quick(100)
@given(PROGRAMS, st.sampled_from([".cor", ".tim", ".sto"]), st.data())
def test_a_slip_gives_a_problem_or_a_clear_error(tmp_path_factory, program, suffix, data):
    core = program.write(tmp_path_factory.mktemp("smps"), Style())
    words = re.split(r"(\s+)", core.with_suffix(suffix).read_text())
    at = data.draw(st.integers(0, len(words) - 1))
    words[at] = data.draw(st.sampled_from(["", "\n", "1e30", "-1e30", *words]))
    core.with_suffix(suffix).write_text("".join(words))
    with suppress(DataError, ModelError):
        assert len(read_smps(core).problem().model.x) >= len(program.columns)
