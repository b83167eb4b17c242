"""The Iran case's synthetic samples follow `problem.seed`."""

import numpy as np
import pytest

from hedgerow.plugins.problems import Vaccine


@pytest.mark.slow
def test_seed_0_draws_the_shipped_samples_and_others_draw_their_own():
    shipped, again = Vaccine().build(), Vaccine(seed=0, test_draws=5000).build()
    assert np.array_equal(again.samples, shipped.samples)
    assert np.array_equal(again.test_samples, shipped.test_samples)

    other = Vaccine(seed=2).build()  # 2 is the seed of the shipped test samples' generator
    assert other.test_samples.equals(shipped.test_samples)
    assert len(other.samples) == 600
    assert other.samples.merge(shipped.samples).empty
    assert other.samples.merge(shipped.test_samples).empty
    assert other.model.accessibility["Sinopharm"].value == other.samples["Sinopharm"].mean()
    assert any("seed 2" in note for note in other.notes)
    assert any("synthetic, not observed" in note for note in other.notes)


@pytest.mark.slow
def test_the_shipped_samples_can_be_split_into_folds():
    problem = Vaccine(folds=4, fold=1).build()
    assert (len(problem.samples), len(problem.test_samples)) == (450, 150)
    assert problem.timeline.paths["steady"].shape == (12, 3)
