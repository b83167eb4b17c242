"""A model over a list of scenarios: its recourse copied for each, and its objectives' outcomes."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Indices, Sparse, matrix, matrix_without_residue, stack, widen
from ..cancellation import checkpoint
from ..errors import ModelError
from ..model.primal_dual import PrimalDual, ScenarioPlans
from ..model.rows import AffineRows
from ..model.scenario_set import ScenarioSet
from ..model.uncertain_model import UncertainModel, Variables

MOST_ENTRIES = 10_000_000
# Measured with HiGHS: this share of the limit fits in 5 GB of address space, where a constraint
# or a variable counts as two coefficients.
_ADVISED_SHARE = 0.3


class ExtensiveForm:
    """A copy of each stage's variables and rows for each node of the scenario tree.

    See Birge and Louveaux (2011), chapter 3. The first scenario has the model's own variables. The
    rows of the first stage come first, and then those of each later stage, node by node.

    Attributes:
        model: The deterministic model. An objective that varies has `outcomes` in place of a row.
            Every copy of a row must hold, also one of a chance constraint.
        columns: Where each of the original variables stands, a row for each scenario.
        source_row, scenario_of_row: For each row, the original one and the first scenario with it.
    """

    def __init__(self, model: UncertainModel, scenarios: ScenarioSet, named: bool = True) -> None:
        """`named` says whether the name of each copy of a row tells its scenario."""
        check_size(model, len(scenarios))
        self._original, self.scenarios = model, scenarios
        self.columns, originals = _copy_columns(model, scenarios)
        self._width = len(originals)
        rows = self._copy_rows()
        old = model.variables
        varies = model.varying_objectives
        constant_objectives = model.objective_rows.base.multiply(~varies[:, None]).tocsr()
        constant_objectives.eliminate_zeros()
        self.model = replace(
            model,
            variables=Variables.static(
                [old.names[at] for at in originals.tolist()],
                old.lower[originals],
                old.upper[originals],
                old.integer[originals],
            ),
            rows=rows,
            equality=model.equality[self.source_row],
            row_names=self._row_names(named),
            objective_rows=AffineRows.deterministic(widen(constant_objectives, self._width + 1)),
            outcomes={k: self.outcomes(k) for k in np.flatnonzero(varies).tolist()},
            scenarios=scenarios,
            stage_count=1,
            chance=(),
        )

    def outcomes(self, objective: int) -> Sparse:
        """An objective in each scenario, as rows over [1, x] of the extensive form."""
        row = self._original.objective_rows.take(np.array([objective]))
        return _at_each(row, self.scenarios.values, self.columns, self._width)

    def invert(self, solution: PrimalDual) -> ScenarioPlans:
        duals = None
        if solution.dual is not None:
            shape = len(self.scenarios), self._original.height
            own = solution.dual[: len(self.source_row)]
            duals = matrix(own, self.scenario_of_row, self.source_row, shape).toarray()
        return ScenarioPlans(self.scenarios, solution.primal[self.columns], duals)

    def _copy_rows(self) -> AffineRows:
        model, scenarios = self._original, self.scenarios
        row_stages = model.stages_of(model.rows)
        blocks, sources, owners = [], [], []
        for stage in range(model.stage_count):
            own = np.flatnonzero(row_stages == stage)
            nodes = np.unique(scenarios.first_in_node(stage))
            values, columns = scenarios.values[nodes], self.columns[nodes]
            blocks.append(_at_each(model.rows.take(own), values, columns, self._width))
            sources.append(np.tile(own, len(nodes)))
            owners.append(np.repeat(nodes, len(own)))
        self.source_row, self.scenario_of_row = np.concatenate(sources), np.concatenate(owners)
        return AffineRows.deterministic(stack(blocks))

    def _row_names(self, named: bool) -> list[object]:
        model, sources = self._original, self.source_row.tolist()
        if not named:
            return [model.row_names[row] for row in sources]
        names = [str(name) for name in model.row_names]
        is_copied = (model.stages_of(model.rows) > 0).tolist()
        labels = [
            self.scenarios.describe(at, model.parameters.names) for at in range(len(self.scenarios))
        ]
        return [
            f"{names[row]} in {labels[scenario]}" if is_copied[row] else names[row]
            for row, scenario in zip(sources, self.scenario_of_row.tolist(), strict=True)
        ]


def with_outcomes(model: UncertainModel) -> UncertainModel:
    """A static model, with the outcome in each sample of each objective that has a measure."""
    measured = [k for k in np.flatnonzero(model.varying_objectives).tolist() if model.measure(k)]
    if model.scenarios is None or not measured:
        return model
    check_size(model, len(model.scenarios))
    values = model.scenarios.values
    return replace(model, outcomes={k: outcomes_of_one_plan(model, k, values) for k in measured})


def outcomes_of_one_plan(model: UncertainModel, objective: int, values: Floats) -> Sparse:
    """An objective at each row of parameter values, as rows over the model's own [1, x]."""
    return rows_of_one_plan(model.objective_rows.take(np.array([objective])), values)


def rows_of_one_plan(rows: AffineRows, values: Floats) -> Sparse:
    """These rows at each row of parameter values in turn, over the same variables."""
    width = rows.base.shape[1] - 1
    return _at_each(rows, values, np.arange(width)[None], width)


def size_per_scenario(model: UncertainModel) -> int:
    """The coefficients that each further scenario adds to the extensive form."""
    copied = _copied_rows(model)
    return int(copied.base.nnz + copied.terms.nnz)


def check_size(model: UncertainModel, count: int, most: int | None = None) -> None:
    """Refuse the copies for so many scenarios before they take the memory."""
    each, most = size_per_scenario(model), most or MOST_ENTRIES
    if count * each > most:
        rows_and_variables = len(_copied_rows(model)) + int((~model.first_stage).sum())
        advised = int(_ADVISED_SHARE * most / (each + 2 * rows_and_variables))
        raise ModelError(
            f"The extensive form of {count:,} scenarios would have {count * each:,} coefficients, "
            f"and the limit is {most:,}. Give at most {max(advised, 1):,} samples, which fit in "
            "about 5 GB of memory."
        )


def _copied_rows(model: UncertainModel) -> AffineRows:
    if not model.has_recourse:
        return model.objective_rows
    return model.objective_rows.followed_by(model.rows.take(model.recourse_rows))


def _copy_columns(model: UncertainModel, scenarios: ScenarioSet) -> tuple[Indices, Indices]:
    """Where each variable stands in each scenario, and the original of each column."""
    columns = np.tile(np.arange(model.width), (len(scenarios), 1))
    originals, width = [np.arange(model.width)], model.width
    for stage in range(1, model.stage_count):
        own = np.flatnonzero(model.variables.stage == stage)
        nodes, node = np.unique(scenarios.first_in_node(stage), return_inverse=True)
        added = np.arange((len(nodes) - 1) * len(own)).reshape(len(nodes) - 1, len(own))
        columns[:, own] = np.vstack([own, width + added])[node]
        originals.append(np.tile(own, len(nodes) - 1))
        width += added.size
    return columns, np.concatenate(originals)


def _at_each(rows: AffineRows, scenarios: Floats, columns: Indices, width: int) -> Sparse:
    """The rows in each scenario in turn, with the variables moved to that scenario's `columns`."""
    checkpoint()
    base, terms, count = rows.base.tocoo(), rows.terms.tocoo(), len(scenarios)
    values = np.hstack(
        [np.tile(base.data, (count, 1)), terms.data * scenarios[:, rows.term_parameter[terms.row]]]
    )
    owners = np.append(base.row, rows.term_row[terms.row]) + len(rows) * np.arange(count)[:, None]
    after_the_constant = np.pad(columns + 1, ((0, 0), (1, 0)))
    places = np.broadcast_to(after_the_constant[:, np.append(base.col, terms.col)], values.shape)
    shape = count * len(rows), width + 1
    return matrix_without_residue(values.ravel(), owners.ravel(), places.ravel(), shape)
