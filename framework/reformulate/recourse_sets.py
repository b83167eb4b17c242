"""A two-stage model and its set, brought to a form that a method solves exactly.

The methods take a list of scenarios, or a polyhedral set in which the recourse cost is convex.
Here the set is taken apart into independent factors. Those that hold costs go into the model, and
the rest are listed where they have to be. What fits neither form is left for a method to refuse.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Mask
from ..errors import OptionError
from ..io.tables.entry_names import split_name
from ..model.measure import WorstInGroups
from ..model.scenario_set import ScenarioSet
from ..model.uncertain_model import UncertainModel
from ..uncertainty.factors import Factors, corners, is_discrete
from ..uncertainty.fitted import FittedSet
from .recourse_costs import (
    multiplying_recourse,
    with_costs_in_objectives,
    with_worst_costs,
    with_worst_ends,
)

MOST_LISTED = 100_000  # scenarios


def for_recourse(model: UncertainModel, fitted: FittedSet) -> tuple[UncertainModel, FittedSet]:
    """An equivalent model and set. The model is static where only its costs are uncertain."""
    is_nested = model.worst_over is not None and any(model.measures)
    has_radius = model.has_radius
    if not model.has_recourse or has_radius:
        return model, fitted
    if not is_nested and (fitted.members is not None or _suits_generation(model, fitted)):
        return model, fitted

    model = with_costs_in_objectives(model, *_range(model, fitted))
    factors = Factors.of(fitted)
    if is_nested or not any(model.measures):  # otherwise a measure needs the samples' own costs
        model, factors = _without_known_worst(model, factors)
        if (costs := _cost_factors(model, factors)).varying.any():
            rest = factors.touching(~costs.varying)
            if not rest.varying.any() and not is_nested:
                return model.static(), costs.product()
            _refuse_curved(costs)
            model, factors = with_worst_costs(model, costs.product()), rest

    if is_nested:
        return _nested(model, factors)
    remaining = factors.product()
    is_finite = all(factor.members is not None for factor in factors.sets())
    if not is_finite and _suits_generation(model, remaining):
        return model, remaining
    members = _listed(model, factors.sets(), factors.centre)
    return model, remaining if members is None else _finite(remaining, members)


def _suits_generation(model: UncertainModel, fitted: FittedSet) -> bool:
    """Whether column-and-constraint generation can prove that a plan holds over the set."""
    rows = model.rows.followed_by(model.objective_rows)
    is_convex = not (model.integer_recourse.any() or multiplying_recourse(model, rows).any())
    return is_convex and not fitted.canonical.ellipsoids


def _range(model: UncertainModel, fitted: FittedSet) -> tuple[Floats, Floats]:
    points = np.array(fitted.bounding_box())
    if model.scenarios is not None:
        points = np.vstack([points, model.scenarios.values])
    return points.min(axis=0), points.max(axis=0)


def _without_known_worst(model: UncertainModel, factors: Factors) -> tuple[UncertainModel, Factors]:
    """Fix the parameters that have no effect, and the intervals whose worst end is known."""
    every, whole = np.arange(len(factors.lower)), factors.whole
    in_rows = np.isin(every, model.rows.term_parameter)
    used = in_rows | np.isin(every, model.objective_rows.term_parameter)
    is_mixed = bool(whole.parts) or whole.switches.any()
    factors = with_worst_ends(model, factors.touching(used), ~in_rows | is_mixed)
    held = ~factors.varying & ~_in_scenarios(whole)
    rows, objectives = (r.holding(held, factors.centre) for r in (model.rows, model.objective_rows))
    return replace(model, rows=rows, objective_rows=objectives), factors


def _in_scenarios(fitted: FittedSet) -> Mask:
    listed = [part.varying for part in fitted.parts if part.lists_samples]
    return np.asarray(np.any([np.zeros(len(fitted.names), dtype=bool), *listed], axis=0))


def _cost_factors(model: UncertainModel, factors: Factors) -> Factors:
    """The convex factors that hold costs of the recourse, if the minimax theorem removes them.

    Raises:
        OptionError: One of them also moves a constraint, or moves two objectives.
    """
    objectives, names = model.objective_rows, model.parameters.names
    costs = factors.touching(multiplying_recourse(model, objectives))
    costs = replace(costs, others=tuple(each for each in costs.others if not is_discrete(each)))
    in_constraints = multiplying_recourse(model, model.rows) & costs.varying
    if model.integer_recourse.any() or in_constraints.any():
        return factors.touching(np.zeros(len(names), dtype=bool))

    anywhere = np.random.default_rng(0).random(len(names))
    expressions = objectives.at(anywhere) @ np.random.default_rng(1).random(model.width + 1)
    groups = [np.array([at]) for at in np.flatnonzero(costs.in_intervals)]
    for group in groups + [np.flatnonzero(each.varying) for each in costs.others]:
        in_group = np.isin(objectives.term_parameter, group)
        cost = names[objectives.term_parameter[in_group][0]]
        if len(terms := np.flatnonzero(np.isin(model.rows.term_parameter, group))):
            place = model.place(int(model.rows.term_row[terms[0]]))
            other = names[model.rows.term_parameter[terms[0]]]
            raise OptionError(_in_a_constraint(cost, other, place))
        moved = np.unique(objectives.term_row[in_group])
        if len(later := moved[expressions[moved] != expressions[moved[0]]]):
            first, second = (model.objective_name(int(k)) for k in (moved[0], later[0]))
            raise OptionError(
                f"The set of {cost} holds uncertain costs of the recourse in both {first} and "
                f"{second}, and for that no method is exact. Give the costs of each objective "
                "their own part of uncertainty=product, solve for one objective, or give samples "
                "and uncertainty=scenarios."
            )
    return costs


def _in_a_constraint(cost: str, other: str, place: str) -> str:
    own, others = split_name(cost)[0], split_name(other)[0]
    text = f"The uncertain {cost} multiplies a recourse variable in an objective, and "
    if own == others:
        return (
            f"{text}{other} also stands in {place}. No method is exact for that over this set. "
            "Give samples and use uncertainty=scenarios."
        )
    return (
        f"{text}the set ties it to {other} in {place}. No method is exact for that. Give the costs "
        f"a set of their own, as in uncertainty=product uncertainty.parts.{own}=budget "
        f"uncertainty.parts.{others}=budget, or give samples and use uncertainty=scenarios."
    )


def _refuse_curved(costs: Factors) -> None:
    for factor in costs.others:
        if factor.canonical.ellipsoids:
            raise OptionError(
                f"An ellipsoid for {factor.names[int(np.argmax(factor.varying))]} works with "
                "recourse only where nothing but costs is uncertain. Give it a polyhedral set, "
                "such as budget."
            )


def _nested(model: UncertainModel, factors: Factors) -> tuple[UncertainModel, FittedSet]:
    """Each scenario becomes a group, with a member for each vertex of the other factors."""
    samples, whole = model.scenarios, factors.whole
    assert samples is not None
    (part,) = (each for each in whole.scaled_parts if each.lists_samples)
    regions = factors.touching(~part.varying).sets()
    vertices = _listed(model, regions, factors.centre, MOST_LISTED // len(samples))
    if vertices is None:
        raise OptionError(_not_listed(model, regions, len(samples)))
    count = len(vertices)

    def with_vertices(values: Floats) -> Floats:
        return np.where(part.varying, values[:, None], vertices).reshape(-1, len(whole.names))

    values = with_vertices(samples.values)
    scenarios = ScenarioSet.of_samples(values, samples.probabilities.repeat(count) / count)
    names = [name for name in samples.names for _ in range(count)]
    measures = [m if m is None or count == 1 else WorstInGroups(m, count) for m in model.measures]
    model = replace(
        model,
        scenarios=model.in_tree(replace(scenarios, names=names)),
        measures=tuple(measures),
        worst_over=None,
    )
    assert part.members is not None
    if part.scale == 1:
        return model, replace(_finite(factors.product(), values), lists_samples=True)
    return model, _finite(factors.product(), with_vertices(part.members))


def _listed(
    model: UncertainModel, factors: list[FittedSet], centre: Floats, most: int = MOST_LISTED
) -> Floats | None:
    """Every choice of a vertex of each factor, or None where that would not be exact or few."""
    if any(_obstacle(model, factor) for factor in factors):
        return None
    values = centre[None]
    for factor in factors:
        own = corners(factor, most)
        if own is None or len(values) * len(own) > most:
            return None
        values = np.where(factor.varying, own, values[:, None]).reshape(-1, len(centre))
    return values


def _obstacle(model: UncertainModel, factor: FittedSet) -> str:
    """Why the worst case over a factor need not be at a vertex."""
    if is_discrete(factor):
        return ""
    if (integer := model.integer_recourse).any():
        return f"the recourse {model.variables.names[int(np.argmax(integer))]} is an integer"
    rows = model.rows.followed_by(model.objective_rows)
    if (multiplying := multiplying_recourse(model, rows) & factor.varying).any():
        return f"{factor.names[int(np.argmax(multiplying))]} multiplies a recourse variable"
    return ""


def _not_listed(model: UncertainModel, regions: list[FittedSet], count: int) -> str:
    text = "With recourse, a measure over scenarios needs the worst case of the other parts in each"
    for factor in regions:
        name = split_name(factor.names[int(np.argmax(factor.varying))])[0]
        if obstacle := _obstacle(model, factor):
            return (
                f"{text}, and no method is exact for that of {name}, because {obstacle}. Give "
                f"samples of {name} too and use uncertainty=scenarios, or give it the part nominal."
            )
        if corners(factor, 0) is None:
            return (
                f"{text}, and the vertices of the set of {name} cannot be listed. Give "
                f"uncertainty.parts.{name}=budget or uncertainty.parts.{name}=box."
            )
    return (
        f"{text}, and they have more than {MOST_LISTED // count:,} vertices. Give a "
        "smaller budget or fewer samples, or use measure=worst_case."
    )


def _finite(fitted: FittedSet, members: Floats) -> FittedSet:
    return fitted.only(members[0]).finite(members)
