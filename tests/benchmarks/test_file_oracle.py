"""The oracle of model files: its reference, its verdicts, and a quick seeded share of its study."""

import random
from dataclasses import replace

import pytest

from benchmarks import file_oracle
from benchmarks.file_oracle import data_idioms, model_idioms, verdicts
from benchmarks.file_oracle.plain_runs import Truth
from benchmarks.file_oracle.recipes import Recipe, draw_recipe
from hedgerow.framework import ModelError, Result

# It minimises the sum of 1·(d[a] + 0.2·d[a]) and 2·(d[b] + 0.2·d[b]).
DERIVED = Recipe((100, 50), "dict", "assigned", ("comprehension",))


@pytest.mark.parametrize(
    ("recipe", "optimum"),
    [
        (DERIVED, 1.2 * (110 + 2 * 55)),
        (Recipe((100,), "CSV", "assigned", ("derived column", "set_index")), 132),
        (Recipe((100,), "array", "alias of another name", layout="data in a module"), 220),
        (Recipe((100,), "filled and summed by a function", layout="main"), 220),
        (Recipe((90, 104), "list", "assigned", ("max of a difference",)), 99 + 228.8 + 3 * 5.4),
        (Recipe((100,), "array", "assigned", ("shifted in a loop", "scaled")), 1.1 * 210),
        (Recipe((100,), "number", "assigned", uses=("coefficient",)), 1e5 / 990),
        (Recipe((100,), "mutable Param", uses=("price",)), 110),
    ],
    ids=str,
)
def test_the_reference_finds_known_optima(recipe, optimum):
    assert Truth(recipe).optimum == pytest.approx(optimum)


def test_every_idiom_is_in_some_file_that_runs():
    unseen = {*data_idioms.LITERALS, *data_idioms.BINDINGS, *data_idioms.FILLINGS}
    unseen |= {*data_idioms.STEPS, *model_idioms.USES, *model_idioms.LAYOUTS}
    draw = random.Random(0)
    for recipe in (draw_recipe(draw) for _ in range(3000)):
        idioms = {recipe.source, recipe.binding, *recipe.steps, recipe.uses[0], recipe.layout}
        if idioms & unseen and verdicts.runs(recipe):
            unseen -= idioms
    assert not unseen


def test_a_seed_settles_its_file():
    first, again, other = (verdicts.recipe_of(seed).modules() for seed in (5, 5, 6))
    assert first == again != other


def read_as(monkeypatch, misread):
    """Make the reader a wrong one, which sees the text that `misread` gives."""
    solved = verdicts._solved

    def wrongly(file, uncertain):
        file.write_text(misread(file.read_text()))
        return solved(file, uncertain)

    monkeypatch.setattr(verdicts, "_solved", wrongly)


@pytest.mark.slow
def test_a_reader_that_keeps_a_derived_number_fixed_is_caught(monkeypatch):
    assert verdicts.judge_file(DERIVED).verdict == "right"
    read_as(monkeypatch, lambda text: text.replace("0.2 * d[k]", '{"a": 20, "b": 10}[k]'))
    crowded = replace(DERIVED, steps=("sum", "comprehension", "alias"), layout="build_model")
    judgement = verdicts.shrunk(verdicts.judge_file(crowded))
    assert (judgement.verdict, judgement.recipe) == ("silently wrong", DERIVED)
    assert judgement.cause == "It reports 260, but the optimum is 264."


def test_an_answer_for_the_last_value_needs_its_note_and_its_own_optimum(monkeypatch):
    recipe = Recipe((100,), "array", "assigned", ("sum", "scaled"))
    assert Truth(recipe).optimum == pytest.approx(220 + 110)
    assert [Truth(each).optimum for each in recipe.later_readings()] == pytest.approx([220 + 100])
    solve = verdicts.solve

    def verdict(early, notes):
        def answer(*arguments):
            result = solve(*arguments)
            result.notes[:] = notes
            return result

        with monkeypatch.context() as patch:
            read_as(patch, lambda text: text.replace("sum(d[K.index(k)] for k in K)", str(early)))
            patch.setattr(verdicts, "solve", answer)
            return verdicts.judge_file(recipe).verdict

    assert verdict(100, ["What read it is not protected."]) == "last value, with a note"
    assert verdict(100, []) == "silently wrong"
    assert verdict(90, ["What read it is not protected."]) == "silently wrong"


def test_a_reader_that_loses_the_plan_is_caught(monkeypatch):
    read_as(monkeypatch, lambda text: text + "m.y0.setub(1)\n")
    assert "The status is infeasible" in verdicts.judge_file(DERIVED).cause


@pytest.mark.parametrize(("factor", "cause"), [(0.99, "breaks a constraint"), (1.01, "plan costs")])
def test_a_wrong_plan_with_the_right_value_is_caught(monkeypatch, factor, cause):
    plan = Result.plan
    monkeypatch.setattr(Result, "plan", lambda result: factor * plan(result))
    assert cause in verdicts.judge_file(DERIVED).cause


@pytest.mark.parametrize(
    ("error", "line", "code"),
    [
        (ModelError("plan.py, line 3: d[a] is read."), "| 1 | … is read. |", 0),
        (KeyError("a"), "crashed. KeyError", 1),
    ],
)
def test_only_an_error_of_hedgerows_own_is_a_refusal(monkeypatch, capsys, error, line, code):
    def fail(*_):
        raise error

    monkeypatch.setattr(verdicts, "solve", fail)
    assert file_oracle.main(["--files", "1"]) == code
    assert line in capsys.readouterr().out


def test_the_command_replays_a_file(capsys):
    file_oracle.main(["--show", "1"])
    assert verdicts.recipe_of(1).modules()["plan"] in capsys.readouterr().out


@pytest.mark.parametrize("seeds", [range(15), pytest.param(range(15, 100), marks=pytest.mark.slow)])
def test_no_file_is_misread(seeds):
    judgements = file_oracle.run(seeds)
    assert not [each for each in judgements if each.failed]
    affine = [each.verdict for each in judgements if each.recipe.affine]
    assert affine.count("refused") <= 0.1 * len(affine)
