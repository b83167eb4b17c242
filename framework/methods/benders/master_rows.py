"""The constraints that the master problem has before any cut.

They are those of the first stage. Where the recourse is small, and its matrix and costs are
certain, the master also holds a recourse for the mean scenario of each of a few sets of groups. By
Jensen's inequality its outcome bounds θ (Madansky 1960), and tells the master more than many cuts
would (Crainic, Hewitt, Maggioni and Rei 2021).
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...arrays import Floats, Indices, Mask, Sparse, matrix, stack, widen
from ...model.scenario_set import ScenarioSet
from ...reformulate.extensive_form import ExtensiveForm
from ...subproblem.recourse_form import RecourseForm
from .cuts import Cuts
from .split import Split

_MOST_MEANS, _MOST_SIZE, _FEWEST_SCENARIOS_EACH = 6, 10_000, 4


@dataclass(frozen=True)
class MasterRows:
    """`rows` · [1, first stage, θ, recourse of the means] ≤ 0, or = 0 where `equality` is set.

    Attributes:
        factors: By which to scale each row, or NaN for one that bounds θ.
        copied: For each recourse variable, the model's variable that it is a copy of.
    """

    rows: Sparse
    equality: Mask
    factors: Floats
    copied: Indices


def master_rows(split: Split, form: RecourseForm, cuts: Cuts) -> MasterRows:
    model = split.model
    count = min(_MOST_MEANS, _MOST_SIZE // form.size, len(split.values) // _FEWEST_SCENARIOS_EACH)
    if count and form.is_fixed and (split.weights == split.weights[0]).all():
        return _with_means(split, form, cuts, min(count, cuts.count))
    own = np.flatnonzero(model.stages_of(model.rows) == 0)
    rows = widen(model.rows.base[own][:, np.append(0, split.first + 1)], cuts.width)
    return MasterRows(rows, model.equality[own], form.row_factors[own], np.zeros(0, dtype=int))


def _with_means(split: Split, form: RecourseForm, cuts: Cuts, count: int) -> MasterRows:
    owner, each = np.arange(cuts.count) * count // cuts.count, np.arange(count)
    members = owner[cuts.group] == each[:, None]
    totals = members @ split.weights[0]
    shares = np.where(totals[:, None] > 0, members * split.weights[0], members)
    means = shares @ split.values / shares.sum(axis=1)[:, None]
    copies = ExtensiveForm(split.model, ScenarioSet.separate(means), named=False)

    later = copies.columns[:, form.later].ravel()
    width = cuts.width + len(later)
    sources = np.concatenate([[0], split.first + 1, later + 1])
    targets = np.append(np.arange(1 + len(split.first)), np.arange(cuts.width, width))
    placing = matrix(1.0, sources, targets, (copies.model.width + 1, width))
    blocks = [copies.model.rows.base @ placing]
    for at, pieces in enumerate(split.pieces):
        outcomes = copies.outcomes(0 if split.has_one_outcome else at) @ placing
        weighted = sparse.diags_array(totals, format="csr") @ outcomes
        groups = 1 + len(split.first) + at * cuts.count + np.arange(cuts.count)
        bounds = matrix(1.0, owner, groups, (count, width))
        threshold = matrix(totals, each, 1 + split.thresholds.get(at, 0), (count, width))
        blocks += [slope * weighted + rate * threshold - bounds for slope, rate in pieces.tolist()]
    rows = stack(blocks)
    rows.eliminate_zeros()
    added = (0, rows.shape[0] - copies.model.height)
    factors = np.pad(form.row_factors[copies.source_row], added, constant_values=np.nan)
    return MasterRows(
        rows, np.pad(copies.model.equality, added), factors, np.tile(form.later, count)
    )
