"""The policies of a result as plain arrays, in `plans.npz`. Nothing is pickled."""

import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import astuple, replace
from typing import Any

import numpy as np
from scipy import sparse

from ..arrays import Floats, Sparse, stack
from ..data.sample_format import SampleFormat
from ..model.measure import Measure, PiecewiseMeasure, Reweighting, WorstRegret
from ..model.primal_dual import ScenarioPlans
from ..model.rows import AffineRows
from ..model.scenario_set import ScenarioSet
from ..model.uncertain_model import Objective, UncertainModel, Variables
from ..reformulate.decision_rules import DecisionRules
from ..simulate.affine_policy import AffinePolicy
from ..simulate.policy import ChanceLevel, Policy
from ..simulate.recourse_policy import RecoursePolicy
from ..simulate.regrets import Regrets
from ..simulate.tree_policy import TreePolicy
from ..uncertainty.fitted import FittedSet
from ..uncertainty.risk_measure import WORST_CASE
from ..verify.verification import Residuals
from .built_scenarios import BuiltScenarios
from .encoding import sparse_from_json, sparse_to_json, stored_fields
from .plans import Plans

Arrays = dict[str, Any]


def arrays_to_bytes(arrays: Arrays) -> bytes:
    stream = io.BytesIO()
    np.savez_compressed(stream, allow_pickle=False, **arrays)
    return stream.getvalue()


def arrays_from_bytes(content: bytes) -> Arrays:
    with np.load(io.BytesIO(content), allow_pickle=False) as stored:
        return dict(stored)


def needs_format_3(plans: Plans, fitted: FittedSet) -> bool:
    """Whether release 2 would misread its plans, or its set."""
    has_new_terms = any(policy.chance or policy.regrets for policy in plans.policies)
    return plans.has_recourse or has_new_terms or bool(fitted.switches.any())


def plans_to_bytes(plans: Plans) -> bytes:
    """Each point has a row of `values`: its variables, and then the slopes of any rules."""
    affine = [policy for policy in plans.policies if isinstance(policy, AffinePolicy)]
    staged = [policy for policy in plans.policies if isinstance(policy, RecoursePolicy)]
    rows = [np.append(each.plan, each.slopes) for each in affine] + [each.plan for each in staged]
    values = stack([sparse.csr_array(row[None]) for row in rows] or [sparse.csr_array((0, 0))])
    names: dict[str, Any] = {
        "variables": list(plans.variables),
        "rows": list(affine[0].residuals.names) if affine else [],
        "measures": list(plans.measures),
        "probability": plans.probability,
        "sample_format": vars(plans.sample_format),
        "has_recourse": plans.has_recourse,
    }
    arrays = _block_arrays("values", values) | _affine_arrays(affine)
    if staged:
        model = staged[0].model
        names["recourse_rows"] = [str(name) for name in model.row_names]
        names["pieces"] = list(map(_measure_to_json, model.measures))
        arrays |= _model_arrays(model) | _recourse_arrays(staged)
    elif affine and (regrets := affine[0].regrets):
        model = regrets.model
        names["hindsight_rows"] = [str(name) for name in model.row_names]
        names["pieces"] = list(map(_measure_to_json, model.measures))
        arrays |= _model_arrays(model)
    if plans.policies and (chance := plans.policies[0].chance):
        names["chance"] = [stored_fields(each, "name", "level", "constraints") for each in chance]
    arrays |= plans.built.to_arrays() if plans.built else {}
    optional = stored_fields(plans, "checked_range", "worst")
    arrays |= {name: array for name, array in optional.items() if array is not None}
    arrays["names"] = np.frombuffer(json.dumps(names).encode(), dtype=np.uint8)
    return arrays_to_bytes(arrays)


def plans_from_bytes(
    content: bytes, fitted: FittedSet, objectives: tuple[Objective, ...], reported: Floats
) -> Plans:
    """`reported` has a row for each point, turned to be minimised."""
    stored = arrays_from_bytes(content)
    names = json.loads(stored["names"].tobytes())
    if built := BuiltScenarios.from_arrays(stored):
        fitted = built.set_with_derived(fitted)
    values, measures = _block(stored, "values").toarray(), names.get("measures", ())
    if len(values) != len(reported):
        raise ValueError("its points are not those of result.json")
    guaranteed = np.array(measures or [WORST_CASE] * len(objectives)) == WORST_CASE
    shared: dict[str, Any] = {"fitted": fitted, "objectives": objectives, "guaranteed": guaranteed}
    shared["chance"] = tuple(ChanceLevel(**each) for each in names.get("chance", ()))
    has_model = "recourse_rows" in names or "hindsight_rows" in names
    model = _model(stored, names, fitted, objectives) if has_model else None
    shared["regrets"] = Regrets(model) if model and model.is_regret.any() else None
    policies: Sequence[Policy]
    if model and model.has_recourse:
        policies = _recourse_policies(stored, model, values, reported, shared)
    else:
        policies = _affine_policies(stored, names, values, reported, shared)
    return Plans(
        variables=names["variables"],
        policies=policies,
        measures=measures,
        has_recourse=names.get("has_recourse", "recourse_rows" in names),
        probability=names.get("probability"),
        sample_format=SampleFormat(**names.get("sample_format", {})),
        worst=stored.get("worst"),
        checked_range=stored.get("checked_range"),
        built=built,
    )


def _affine_arrays(policies: Sequence[AffinePolicy]) -> Arrays:
    residuals = [policy.residuals for policy in policies]
    rules = astuple(policies[0].rules) if policies else ((), ())
    slopes = stack([each.slopes for each in residuals] or [sparse.csr_array((0, 0))])
    return _block_arrays("slopes", slopes) | {
        "rules": np.array(rules, dtype=int),
        "at_centre": np.array([each.at_centre for each in residuals]),
        "sizes": np.array([each.sizes for each in residuals]),
    }


def _affine_policies(
    stored: Arrays,
    names: Mapping[str, Any],
    values: Floats,
    reported: Floats,
    shared: Mapping[str, Any],
) -> list[AffinePolicy]:
    rules, slopes = DecisionRules(*stored["rules"]), _block(stored, "slopes")
    width, height = len(names["variables"]), len(names["rows"])
    return [
        AffinePolicy(
            **shared,
            reported=reported[at],
            plan=row[:width],
            rules=rules,
            slopes=row[width:],
            residuals=Residuals(
                names["rows"],
                stored["at_centre"][at],
                slopes[at * height : (at + 1) * height],
                stored["sizes"][at],
            ),
        )
        for at, row in enumerate(values)
    ]


def _recourse_arrays(policies: Sequence[RecoursePolicy]) -> Arrays:
    arrays = {
        "weights": np.array([policy.weights for policy in policies]),
        "objective_sizes": np.array([policy.sizes for policy in policies]),
    }
    if solved := [policy.solved for policy in policies if policy.solved]:
        scenarios = solved[0].scenarios
        fields = stored_fields(scenarios, "values", "probabilities", "in_set", "nodes")
        arrays |= {f"scenarios.{name}": array for name, array in fields.items()}
        arrays["scenarios.names"] = np.array(scenarios.names, dtype=str)
        arrays |= _block_arrays("solved", stack([sparse.csr_array(each.plans) for each in solved]))
    return arrays


def _recourse_policies(
    stored: Arrays,
    model: UncertainModel,
    values: Floats,
    reported: Floats,
    shared: Mapping[str, Any],
) -> list[RecoursePolicy]:
    """Format 2 has only the weights, so its recourse is what they give."""
    sizes = stored.get("objective_sizes", np.ones(reported.shape))
    kind = TreePolicy if model.has_tree else RecoursePolicy
    policies = [
        kind(
            **shared, reported=reported[at], plan=row, model=model, weights=weights, sizes=sizes[at]
        )
        for at, (row, weights) in enumerate(zip(values, stored["weights"], strict=True))
    ]
    if "scenarios.values" not in stored:
        return policies
    scenarios = ScenarioSet(
        values=stored["scenarios.values"],
        probabilities=stored["scenarios.probabilities"],
        in_set=stored["scenarios.in_set"],
        names=stored["scenarios.names"].tolist(),
        nodes=stored["scenarios.nodes"],
    )
    solved = np.split(_block(stored, "solved").toarray(), len(policies))
    return [
        replace(policy, solved=ScenarioPlans(scenarios, plans))
        for policy, plans in zip(policies, solved, strict=True)
    ]


def _model_arrays(model: UncertainModel) -> Arrays:
    arrays = stored_fields(model.variables, "lower", "upper", "integer", "stage")
    arrays |= stored_fields(model, "equality", "stage_count")
    arrays |= stored_fields(model, "revealed") if model.has_tree else {}
    for name, rows in (("constraints", model.rows), ("objectives", model.objective_rows)):
        arrays |= _block_arrays(f"{name}.base", rows.base)
        arrays |= _block_arrays(f"{name}.terms", rows.terms)
        arrays[f"{name}.places"] = np.array([rows.term_row, rows.term_parameter])
    return arrays


def _model(
    stored: Arrays, names: Mapping[str, Any], fitted: FittedSet, objectives: tuple[Objective, ...]
) -> UncertainModel:
    rows, objective_rows = (
        AffineRows(
            _block(stored, f"{name}.base"),
            _block(stored, f"{name}.terms"),
            *stored[f"{name}.places"],
        )
        for name in ("constraints", "objectives")
    )
    stage = stored["stage"] if "stage" in stored else np.where(stored["first_stage"], 0, 1)
    bounds = stored["lower"], stored["upper"]
    return UncertainModel(
        variables=Variables(names["variables"], *bounds, stored["integer"], stage),
        parameters=fitted.parameters,
        rows=rows,
        equality=stored["equality"],
        row_names=names["recourse_rows" if "recourse_rows" in names else "hindsight_rows"],
        objectives=objectives,
        objective_rows=objective_rows,
        stage_count=int(stored.get("stage_count", 2)),
        revealed=stored.get("revealed"),
        measures=tuple(map(_measure_from_json, names.get("pieces", ()))),
    )


def _measure_to_json(measure: Measure | None) -> Any:
    if isinstance(measure, WorstRegret):
        return {"regret": "relative" if measure.relative else "absolute"}
    if isinstance(measure, Reweighting):
        return {"reweighting": measure.name}
    return measure and measure.pieces.tolist()


def _measure_from_json(stored: Any) -> Measure | None:
    if not isinstance(stored, dict):
        return PiecewiseMeasure(np.array(stored)) if stored else None
    if "regret" in stored:
        return WorstRegret(stored["regret"] == "relative")
    return Reweighting(stored["reweighting"])


def _block_arrays(name: str, block: Sparse) -> Arrays:
    return {f"{name}.{part}": np.asarray(array) for part, array in sparse_to_json(block).items()}


def _block(stored: Arrays, name: str) -> Sparse:
    parts = "values", "rows", "columns", "shape"
    return sparse_from_json({part: stored[f"{name}.{part}"] for part in parts})
