"""A model over a list of scenarios: its recourse copied for each, and its objectives' outcomes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Mask, Sparse, row_of_entries, widen
from ..cancellation import checkpoint
from ..errors import ModelError
from ..model.measure import Outcomes
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel, Variables
from ..uncertainty.fitted import FittedSet

MOST_ENTRIES = 10_000_000
# Measured with HiGHS: this share of the limit fits in 5 GB of address space, where a constraint
# or a variable counts as two coefficients.
_ADVISED_SHARE = 0.3
_MOST_NAMED = 4  # parameters, in the name of a scenario


def over_scenarios(model: UncertainModel, fitted: FittedSet) -> UncertainModel:
    """The extensive form of a two-stage model. Any other only gains the outcomes of its measures.

    The scenarios are the samples where a measure needs them, and those of the set, which must be
    finite. A worst case counts only the latter (Birge and Louveaux 2011, chapter 3).
    """
    measures = [model.measure(k) for k in range(len(model.objective_rows))]
    samples = next((measure.samples for measure in measures if measure), None)
    varying = np.flatnonzero(_varies(model, model.objective_rows)).tolist()
    if model.first_stage is None:
        measured = [k for k in varying if measures[k]]
        if samples is None or not measured:
            return model
        columns = np.arange(model.width + 1)[None]
        rows = _outcome_rows(model, samples, columns, measured)
        return replace(model, outcomes={k: Outcomes(rows[k], samples) for k in measured})

    scenarios, in_set = _listed(samples, fitted)
    extensive = copied(model, scenarios, _labels(model, scenarios, samples, fitted))
    outcomes = {}
    for k in varying:
        measure, every = measures[k], np.arange(len(scenarios))
        counted = (
            in_set if not measure else every if measure.radius else every[: len(measure.samples)]
        )
        outcomes[k] = Outcomes(extensive.outcomes[k].rows[counted], scenarios[counted])
    others = sparse.diags_array(1.0 - _varies(model, model.objective_rows), format="csr")
    rows = widen(others @ model.objective_rows.base, extensive.width + 1)
    return replace(extensive, objective_rows=AffineRows.deterministic(rows), outcomes=outcomes)


def copied(model: UncertainModel, scenarios: Floats, labels: Sequence[str] = ()) -> UncertainModel:
    """The deterministic model with the recourse copied for each scenario, and every outcome.

    The first copy is the model's own variables. The rows that no scenario changes come first, and
    then each scenario's. Its objective rows are empty.
    """
    assert model.first_stage is not None
    count, second = len(scenarios), np.flatnonzero(~model.first_stage)
    varies = second_stage_rows(model)
    shared, each = model.with_rows(np.flatnonzero(~varies)), model.with_rows(np.flatnonzero(varies))
    check_size(model, count)
    columns = np.pad(copy_columns(model, count) + 1, ((0, 0), (1, 0)))
    original = np.append(np.arange(model.width), np.tile(second, count - 1))
    old, names = model.variables, [str(name) for name in each.row_names]
    copies = [f"{name} in {label}" for label in labels for name in names] or names * count
    rows = _outcome_rows(model, scenarios, columns, range(len(model.objective_rows)))
    copied = AffineRows.deterministic(_at_each(each.rows, scenarios, columns))
    return replace(
        shared.with_further_rows(copied, copies, np.tile(each.equality, count)),
        variables=Variables(
            [old.names[at] for at in original.tolist()],
            old.lower[original],
            old.upper[original],
            old.integer[original],
        ),
        objective_rows=AffineRows.deterministic(sparse.csr_array((len(rows), len(original) + 1))),
        outcomes={k: Outcomes(block, scenarios) for k, block in rows.items()},
        first_stage=None,
    )


def copy_columns(model: UncertainModel, count: int) -> Indices:
    """Where each of the model's variables stands in each of `count` copies."""
    assert model.first_stage is not None
    second = np.flatnonzero(~model.first_stage)
    columns = np.tile(np.arange(model.width), (count, 1))
    added = np.arange((count - 1) * len(second)).reshape(count - 1, len(second))
    columns[1:, second] = model.width + added
    return columns


def second_stage_rows(model: UncertainModel) -> Mask:
    """The rows that hold a recourse variable or an uncertain parameter."""
    return _varies(model, model.rows)


def has_recourse(model: UncertainModel, block: Sparse) -> Mask:
    """Which rows over [1, x] hold a recourse variable."""
    if model.first_stage is None:
        return np.zeros(block.shape[0], dtype=bool)
    second = np.append(False, ~model.first_stage)[block.indices]
    return np.bincount(row_of_entries(block)[second], minlength=block.shape[0]) > 0


def check_size(model: UncertainModel, count: int, most: int | None = None) -> None:
    """Refuse the copies for so many scenarios before they take the memory."""
    each = model.objective_rows
    if model.first_stage is not None:
        each = each.followed_by(model.rows.take(np.flatnonzero(second_stage_rows(model))))
    entries, most = count * (each.base.nnz + each.terms.nnz), most or MOST_ENTRIES
    if entries > most:
        recourse = 0 if model.first_stage is None else int((~model.first_stage).sum())
        advised = int(_ADVISED_SHARE * most / (entries // count + 2 * (len(each) + recourse)))
        raise ModelError(
            f"The extensive form of {count:,} scenarios would have {entries:,} coefficients, and "
            f"the limit is {most:,}. Give at most {max(advised, 1):,} samples, which fit in "
            "about 5 GB of memory."
        )


def _varies(model: UncertainModel, rows: AffineRows) -> Mask:
    return rows.uncertain | has_recourse(model, rows.base)


def _outcome_rows(
    model: UncertainModel, scenarios: Floats, columns: Indices, objectives: Sequence[int]
) -> dict[int, Sparse]:
    check_size(model, len(scenarios))
    rows = model.objective_rows
    return {k: _at_each(rows.take(np.array([k])), scenarios, columns) for k in objectives}


def _at_each(rows: AffineRows, scenarios: Floats, columns: Indices) -> Sparse:
    """The rows in each scenario in turn, with [1, x] moved to that scenario's `columns`."""
    checkpoint()
    base, terms, count = rows.base.tocoo(), rows.terms.tocoo(), len(scenarios)
    values = np.hstack(
        [np.tile(base.data, (count, 1)), terms.data * scenarios[:, rows.term_parameter[terms.row]]]
    )
    owners = np.append(base.row, rows.term_row[terms.row]) + len(rows) * np.arange(count)[:, None]
    places = np.broadcast_to(columns[:, np.append(base.col, terms.col)], values.shape)
    shape, none = (count * len(rows), int(columns.max()) + 1), np.full(values.size, -1)
    return AffineRows.from_entries(values.ravel(), owners.ravel(), places.ravel(), none, shape).base


def _listed(samples: Floats | None, fitted: FittedSet) -> tuple[Floats, Indices]:
    """The samples and then the set's other scenarios, and where each of the set's stands."""
    own = fitted.scenarios
    assert own is not None
    if samples is None:
        return own, np.arange(len(own))
    sizes = np.abs(np.vstack([samples, own])).max(axis=0) + np.finfo(float).tiny
    known = {(row / sizes).round(12).tobytes(): at for at, row in enumerate(samples + 0.0)}
    places = np.array([known.get((row / sizes).round(12).tobytes(), -1) for row in own + 0.0])
    new = places < 0
    places[new] = len(samples) + np.arange(new.sum())
    return np.vstack([samples, own[new]]), places


def _labels(
    model: UncertainModel, scenarios: Floats, samples: Floats | None, fitted: FittedSet
) -> list[str]:
    """A scenario goes by its number among the samples, or by its first values."""
    numbered = len(scenarios) if fitted.lists_samples else 0 if samples is None else len(samples)
    labels = [f"scenario {at + 1}" for at in range(numbered)]
    more = ", …" if scenarios.shape[1] > _MOST_NAMED else ""
    for values in scenarios[numbered:, :_MOST_NAMED].tolist():
        pairs = zip(model.parameters.names, values, strict=False)
        labels.append(f"the scenario ({', '.join(f'{n} = {v:.4g}' for n, v in pairs)}{more})")
    return labels
