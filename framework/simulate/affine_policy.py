"""A static plan, or one with affine rules."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Floats, Indices, Sparse, matrix
from ..model.definitions import Sums
from ..reformulate.decision_rules import DecisionRules
from ..solver.tolerances import FEASIBILITY
from ..subproblem.recourse import RecourseSolver
from ..verify.verification import Residuals
from .policy import Outcomes, Policy

CONSTANT = "(constant)"
_MOST_CELLS = 5_000_000  # of the table of worst scenarios, which is dense


@dataclass(frozen=True, kw_only=True)
class AffinePolicy(Policy):
    """Its variables and constraints are affine in the parameters, so nothing is solved.

    Attributes:
        rules, slopes: How the adjustable variables move from `plan`, which is at the set's centre.
        residuals: How near each uncertain constraint is to failing.
    """

    rules: DecisionRules
    slopes: Floats
    residuals: Residuals

    def with_sums(self, sums: Sums) -> "AffinePolicy":
        """The policy with a value and a rule for each variable that was substituted out."""
        rows, rules, plan = sums.rows, self.rules, self.plan.copy()
        shape, uses = (len(plan), len(self.fitted.names)), rows.base[:, 1:]
        slopes = rows.slopes(plan, shape[1])
        slopes += uses @ matrix(self.slopes, rules.variable, rules.parameter, shape)
        # Every point of a front lists the same slopes, also those that are 0 at some of them.
        listed = matrix(1.0, rows.term_row, rows.term_parameter, slopes.shape)
        listed += abs(uses) @ matrix(1.0, rules.variable, rules.parameter, shape)
        row, parameter = listed.sorted_indices().nonzero()
        plan[sums.variables] = rows.at(self.fitted.centre_values) @ np.append(1.0, plan)
        variables = np.append(rules.variable, sums.variables[row])
        return replace(
            self,
            plan=plan,
            rules=DecisionRules(variables, np.append(rules.parameter, parameter)),
            slopes=np.append(self.slopes, slopes[row, parameter] if len(row) else []),
        )

    def decisions(self, scenarios: Floats, solver: RecourseSolver) -> Floats:
        shape = len(self.fitted.names), len(self.plan)
        slopes = matrix(self.slopes, self.rules.parameter, self.rules.variable, shape)
        return np.asarray(self.plan + (scenarios - self.fitted.centre_values) @ slopes)

    def outcomes(self, scenarios: Floats, solver: RecourseSolver) -> Outcomes:
        rows = self.residuals
        values = rows.at_centre[:, None] + rows.slopes @ (scenarios - self.fitted.centre_values).T
        excess = np.where(values > FEASIBILITY * rows.sizes[:, None], values, 0.0)
        realised = np.tile(self.reported[:, None], len(scenarios))
        names = list(rows.names)
        for k, objective in enumerate(self.objectives):
            if (name := f"objective {objective.name}") in names:
                realised[k] += values[names.index(name)]
                excess[names.index(name)] *= self.guaranteed[k]
        return Outcomes(names, sparse.csr_array(excess), self.signs * realised)

    def _binding(self) -> tuple[Indices, Sparse]:
        """The constraints that bind at their worst, and each constraint's worst u − centre."""
        residuals = self.residuals
        rise, shifts = self.fitted.worst_case(residuals.slopes)
        tight = residuals.at_centre + rise >= -FEASIBILITY * residuals.sizes
        tight &= ~self.may_fail(residuals.names)
        return np.flatnonzero(tight & (np.diff(residuals.slopes.indptr) > 0)), shifts

    @property
    def _most_listed(self) -> int:
        return max(_MOST_CELLS // max(len(self.fitted.names), 1), 1)

    def unlisted_notes(self) -> list[str]:
        """Say so if `worst_scenarios` leaves some constraints out."""
        most = self._most_listed
        if len(self.residuals.names) <= most or (count := len(self._binding()[0])) <= most:
            return []
        return [
            f"{count:,} constraints bind in their worst case. With so many parameters, the table "
            f"of worst scenarios lists only the first {most:,}."
        ]

    def worst_scenarios(self) -> pd.DataFrame:
        """For each constraint that binds at its worst, the parameter values at which it does."""
        residuals, fitted = self.residuals, self.fitted
        binding, shifts = self._binding()
        binding = binding[: self._most_listed]
        rows = pd.Index([residuals.names[row] for row in binding.tolist()], name="row")
        values = fitted.centre_values + shifts[binding].toarray()
        # An objective under a measure has no limit to reach.
        pairs = zip(self.objectives, self.guaranteed, strict=True)
        measured = [f"objective {each.name}" for each, guaranteed in pairs if not guaranteed]
        return pd.DataFrame(values, rows, list(fitted.names)).drop(measured, errors="ignore")

    def rule_table(self, variables: list[str]) -> pd.DataFrame:
        """Each rule as a constant, and a coefficient of each parameter's own value."""
        rules, slopes, fitted = self.rules, self.slopes, self.fitted
        moves = slopes * fitted.centre_values[rules.parameter]
        constants = self.plan - np.bincount(rules.variable, moves, len(self.plan))
        ruled, used = np.unique(rules.variable), np.flatnonzero(slopes)
        variable = np.append(ruled, rules.variable[used])
        parameter = np.append(np.full(len(ruled), -1), rules.parameter[used])
        order = np.lexsort((parameter, variable))
        return pd.DataFrame(
            {
                "variable": np.array(variables, dtype=object)[variable[order]],
                "parameter": np.array([*fitted.names, CONSTANT], dtype=object)[parameter[order]],
                "coefficient": np.append(constants[ruled], slopes[used])[order],
            }
        )
