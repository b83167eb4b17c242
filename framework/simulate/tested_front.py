"""Every point of a front on the test samples."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..model.uncertain_model import UncertainModel
from .out_of_sample import Evaluation


def tested_front(model: UncertainModel, evaluations: Sequence[Evaluation]) -> pd.DataFrame:
    """A row for each point, with its metrics and with `test_value.<name>` for each objective.

    That is the objective's own measure over the test samples, or their worst. It leaves out a
    sample with no recourse, and takes no radius.
    """
    rows = []
    for evaluation in evaluations:
        *realised, _, probabilities = evaluation.outcomes.to_numpy(dtype=float).T
        known = np.isfinite(realised[0]) & (probabilities > 0)
        values = {}
        for k, objective in enumerate(model.objectives if known.any() else ()):
            costs, weights = objective.sign * realised[k][known], probabilities[known]
            measure = None if model.is_regret[k] else model.measure(k)  # its outcomes are regrets
            value = measure.value(costs, weights / weights.sum()) if measure else costs.max()
            values[f"test_value.{objective.name}"] = objective.sign * float(value) + 0.0
        rows.append(values | evaluation.metrics)
    return pd.DataFrame(rows).drop(columns="coverage").rename_axis("point")
