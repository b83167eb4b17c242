import math

import pytest

from hedgerow.experiments.formatting import amount, compact, listed, rounded, share


@pytest.mark.parametrize(
    ("value", "text"), [(0.2134, "21.3%"), (0.0003, "0.03%"), (-1e-12, "0.0%"), (None, "-")]
)
def test_shares(value, text):
    assert share(value) == text


@pytest.mark.parametrize(
    ("value", "texts"),
    [
        (-0.0, ["0", "0", "0"]),
        (1234.5678, ["1,234.57", "1,234.57", "1,235"]),
        (163397.005, ["163,397", "163,397", "163,397"]),
        (-1077123456.0, ["-1,077,123,456", "-1,077.12M", "-1.077 billion"]),
        (2.5e13, ["25,000,000,000,000", "2.5e+13", "2.5e+13"]),
    ],
)
def test_a_number_in_a_table_a_narrow_table_and_a_sentence(value, texts):
    assert [amount(value), compact(value), rounded(value)] == texts


def test_a_missing_number_is_a_dash():
    assert {show(value) for show in (amount, compact) for value in (None, math.nan)} == {"-"}


def test_lists():
    assert [listed(items) for items in ([], ["a"], ["a", "b", "c"])] == ["", "a", "a, b and c"]
