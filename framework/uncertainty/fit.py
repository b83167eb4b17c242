"""Fitting a set: its centre and deviations, its shape, and its scale."""

import math
import traceback
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.metadata import entry_points

import numpy as np
from scipy import sparse

from ..arrays import ROUND_OFF, Floats
from ..cancellation import checkpoint
from ..errors import (
    DataError,
    HedgerowError,
    HedgerowWarning,
    ModelError,
    OptionError,
    PluginError,
    in_full,
)
from ..model.uncertain_model import Parameters
from . import calibration
from .binary import note_fractions, note_unlimited_failures
from .canonical import CanonicalSet
from .evidence import Evidence, PilotPlan, WorstScenarios
from .factors import product_of
from .fitted import FittedSet
from .gauge import contains, gauge
from .independence_tests import warn_of_dependence
from .partly_sampled import times_box
from .product import Product, product_remedy
from .region import Region
from .support_function import support_function, support_values
from .uncertainty_set import UncertaintySet

Pilot = Callable[[FittedSet, Region | WorstScenarios | None], list[PilotPlan]]


def risk_of(uncertainty: UncertaintySet) -> float | None:
    """The risk that the set is to be calibrated for, if any."""
    if not uncertainty.protects or uncertainty.scale is not None:
        return None
    return uncertainty.risk or uncertainty.default_risk


def fewest_samples(uncertainty: UncertaintySet) -> int:
    own = calibration.fewest_samples(risk_of(uncertainty), uncertainty.confidence)
    if isinstance(uncertainty, Product):
        parts = [uncertainty.sized(part, len(uncertainty.parts)) for part in uncertainty.sets]
        return max([own, *map(fewest_samples, parts)])
    return own


def fit(
    uncertainty: UncertaintySet,
    parameters: Parameters,
    samples: Floats | None,
    pilot: Pilot,
    *,
    forecast: bool = False,
) -> FittedSet:
    """Fit the set to the samples. A parameter with none, or with NaN, has its stated deviation.

    `forecast` says that the samples are a forecast plus its past errors, in order of time.
    """
    if isinstance(uncertainty, Product):
        return _fit_product(uncertainty, parameters, samples, pilot, forecast)
    return _fit_one(uncertainty, parameters, samples, pilot, forecast, complete=True)


def _fit_product(
    product: Product, parameters: Parameters, samples: Floats | None, pilot: Pilot, forecast: bool
) -> FittedSet:
    """Each part is fitted with the parameters of the others held at their mean or their value."""
    if samples is None:
        samples = np.full((1, len(parameters.names)), np.nan)
    means = np.clip(samples.mean(axis=0), parameters.lower, parameters.upper)
    centre, parts = np.where(np.isnan(means), parameters.values, means), []
    for group in product.groups(parameters, samples):
        alone = replace(
            parameters,
            values=np.where(group.members, parameters.values, np.nan_to_num(centre)),
            deviation=np.where(group.members, parameters.deviation, np.nan),
        )
        own = np.where(group.members, samples, alone.values) if group.has_samples else None
        try:
            part = _fit_one(group.uncertainty, alone, own, pilot, forecast, complete=False)
        except (DataError, ModelError, OptionError) as error:
            raise type(error)(f"In the part {group.name} of the product: {error}") from None
        centre = np.where(group.members, part.centre_values, centre)
        parts += [part] if part.scale else []
    return product_of(parameters, centre, parts, 1.0 if product.scale is None else product.scale)


def _fit_one(
    uncertainty: UncertaintySet,
    parameters: Parameters,
    samples: Floats | None,
    pilot: Pilot,
    forecast: bool,
    *,
    complete: bool,
) -> FittedSet:
    if samples is None or not (stated := np.asarray(np.isnan(samples).any(axis=0))).any():
        return _fit(uncertainty, parameters, samples, pilot, forecast, complete=complete)
    others = np.where(stated, parameters.values, np.clip(0.0, parameters.lower, parameters.upper))
    _stated(replace(parameters, values=others), protects=False)
    sampled = np.where(stated, parameters.values, samples)
    fitted = _fit(uncertainty, parameters, sampled, pilot, forecast, complete=False)
    scale = 1.0 if uncertainty.scale is None else float(uncertainty.scale)
    if fitted.shape.points is not None:
        raise OptionError(
            f"A finite set needs samples of every parameter, and "
            f"{parameters.names[int(np.argmax(stated))]} has none. Give it a column, or "
            f"{product_remedy(parameters, stated)}."
        )
    if uncertainty.protects and scale:
        note_unlimited_failures(parameters, stated)
    return times_box(fitted, stated, scale if uncertainty.protects else 0.0)


def _fit(
    uncertainty: UncertaintySet,
    parameters: Parameters,
    samples: Floats | None,
    pilot: Pilot,
    forecast: bool,
    *,
    complete: bool,
    count_switches: bool = False,
) -> FittedSet:
    """`count_switches` centres each binary parameter on the value that most samples have."""
    risk = risk_of(uncertainty) if parameters.names else None
    fitting: Floats = np.zeros((0, len(parameters.names)))
    held_out = fitting
    if samples is None:
        if risk is not None:
            raise OptionError(
                f"{type(uncertainty).__name__} is sized for a risk of {risk:g}, which needs "
                "samples. Give problem.samples, or size the set with uncertainty.scale."
            )
        centre, deviation = _stated(parameters, uncertainty.protects)
    else:
        fitting = samples
        if risk is not None and forecast:
            fitting, held_out = calibration.split_errors(samples, uncertainty, risk)
        elif risk is not None:
            fitting, held_out = calibration.split(samples, uncertainty, risk)
            warn_of_dependence(samples, parameters.names)
        centre, deviation = _observed(parameters, fitting, samples)
        if count_switches:
            switching = parameters.is_binary & (deviation > 0)
            centre[switching], deviation[switching] = centre[switching].round(), 1.0

    varying = deviation > 0
    placed = FittedSet(parameters, centre, deviation, CanonicalSet.origin(int(varying.sum())), 1.0)
    if not uncertainty.protects:
        return replace(placed, scale=0.0)
    if not varying.any():
        if complete:
            note = "No parameter varies, so this is the nominal model, with no protection."
            warnings.warn(note, HedgerowWarning, stacklevel=2)
        return replace(placed, scale=0.0)

    names = [name for name, varies in zip(parameters.names, varying, strict=True) if varies]
    evidence = Evidence(
        names, placed.standardised(fitting), risk, varying, partial(pilot, placed), forecast
    )
    checkpoint("fitting the set")
    shape = _shape(uncertainty, evidence)
    checkpoint()
    is_budget = shape.is_separable and math.isfinite(shape.budget)
    if is_budget and (parameters.is_binary & varying & ~placed.switches).any() and len(fitting):
        given = uncertainty, parameters, samples, pilot, forecast
        return _fit(*given, complete=complete, count_switches=True)
    if risk is not None and shape.points is not None:
        raise OptionError(
            f"The set {_label(uncertainty)} is finite, so leave uncertainty.risk out."
        )
    if risk is None:
        scale = 1.0 if uncertainty.scale is None else float(uncertainty.scale)
    else:
        scale = _calibrated(uncertainty, risk, shape, placed.standardised(held_out), forecast)
    lists_samples = shape.points is not None and np.array_equal(shape.points, evidence.samples)
    fitted = replace(placed, shape=shape, scale=scale, lists_samples=lists_samples)
    if _is_empty(fitted.canonical):
        raise OptionError(
            f"The set {_label(uncertainty)} is empty within the parameters' support, so it would "
            "protect against nothing. Move its planes, or widen the support."
        )
    note_fractions(fitted)
    return fitted


def with_probabilities(
    uncertainty: UncertaintySet, fitted: FittedSet, samples: Floats | None, weights: Floats | None
) -> FittedSet:
    """The nominal set and the scenarios, centred on the weighted mean. Others keep their shape."""
    if samples is None or weights is None:
        return fitted
    parts = uncertainty.sets if isinstance(uncertainty, Product) else []
    if any(risk_of(each) is not None for each in (uncertainty, *parts)):
        raise OptionError(
            "uncertainty.risk needs samples that were drawn, and these have probabilities. Use "
            "uncertainty=scenarios, or give uncertainty.scale."
        )
    if not fitted.parts:
        return _reweighted(fitted, samples, weights)
    centre, weighted = fitted.centre_values, []
    for part in fitted.parts:
        if part.lists_samples:
            part = _reweighted(part, np.where(part.varying, samples, centre), weights)
            centre = np.where(part.varying, part.centre_values, centre)
        weighted.append(part)
    return product_of(fitted.parameters, centre, weighted, fitted.scale)


def _reweighted(fitted: FittedSet, samples: Floats, weights: Floats) -> FittedSet:
    moved = replace(fitted, centre_values=np.where(fitted.varying, weights @ samples, samples[0]))
    if fitted.canonical.is_point and not np.isnan(samples).any():
        return moved
    if fitted.lists_samples and fitted.scale == 1:
        return replace(moved.finite(samples), lists_samples=True)
    return fitted


def _stated(parameters: Parameters, protects: bool) -> tuple[Floats, Floats]:
    if protects and parameters.names and np.isnan(parameters.deviation).all():
        raise ModelError(
            f"{parameters.names[0]} is uncertain, but nothing says by how much. "
            "Give problem.samples or problem.deviation."
        )
    values = parameters.values
    inside = np.isfinite(values) & (parameters.lower <= values) & (values <= parameters.upper)
    if not inside.all():
        at = int(np.argmin(inside))
        raise ModelError(
            f"{parameters.names[at]} is {in_full(values[at])}, which is not a number within its "
            f"support {parameters.support_text(at)}. Correct the value or the support."
        )
    return values, np.nan_to_num(parameters.deviation)


def _observed(parameters: Parameters, fitting: Floats, samples: Floats) -> tuple[Floats, Floats]:
    """The mean of the fitting samples, and the largest distance of one from it."""
    flat = np.ptp(fitting, axis=0) == 0
    centre = np.where(flat, fitting[0], fitting.mean(axis=0))
    centre[np.abs(centre) < ROUND_OFF * np.abs(fitting).mean(axis=0)] = 0.0
    deviation = np.abs(fitting - centre).max(axis=0)
    # Calling such a column deterministic would void the guarantee.
    for at in np.flatnonzero(flat & (np.ptp(samples, axis=0) > 0)).tolist():
        if not parameters.deviation[at] > 0:
            raise DataError(
                f"{parameters.names[at]} varies in the samples, but not in the {len(fitting)} that "
                "fit the set, so its width is unknown. Give it a problem.deviation above 0, or "
                "give more samples."
            )
        deviation[at] = parameters.deviation[at]
    return centre, deviation


def _label(uncertainty: UncertaintySet) -> str:
    """The set's class, and the distribution or else the module that it comes from."""
    kind = type(uncertainty)
    source = kind.__module__
    for entry in entry_points(group="hedgerow.uncertainty"):
        exports_it = entry.attr == kind.__name__ and f"{source}.".startswith(f"{entry.module}.")
        if exports_it and entry.dist:
            return f"{kind.__name__} (from {entry.dist.name} {entry.dist.version})"
    return f"{kind.__name__} (from {source})"


def _shape(uncertainty: UncertaintySet, evidence: Evidence) -> CanonicalSet:
    try:
        region = uncertainty.region(evidence)
    except (HedgerowError, MemoryError, Warning):
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = frames[min(1, len(frames) - 1)].filename
        place = [frame for frame in frames if frame.filename == own][-1]
        raise PluginError(
            f"The set {_label(uncertainty)} failed at {place.filename}, line {place.lineno}: "
            f"{type(error).__name__}: {error}. Fix its method `region`."
        ) from error
    try:
        if not isinstance(region, Region):
            raise ValueError(f"it is a {type(region).__name__}, not a Region")
        shape = CanonicalSet.of(region, evidence.dimension)
    except ValueError as error:
        raise PluginError(
            f"The region of the set {_label(uncertainty)} cannot be used: {error}. "
            "Fix its method `region`."
        ) from None
    if _is_empty(shape):
        raise OptionError(
            f"The set {_label(uncertainty)} is empty, so it would protect against nothing. "
            "Move or remove the planes or bounds that contradict each other."
        )
    if (unbounded := _unbounded_coordinate(shape)) is not None:
        raise PluginError(
            f"The set {_label(uncertainty)} is unbounded in {evidence.names[unbounded]}. "
            "Intersect its region with a box or a ball."
        )
    return shape


def _is_empty(canonical: CanonicalSet) -> bool:
    if canonical.is_separable or contains(canonical, np.zeros((1, canonical.dimension)))[0]:
        return False
    values, _ = support_function(canonical, sparse.csr_array((1, canonical.dimension)))
    return bool(values[0] == -math.inf)


def _unbounded_coordinate(canonical: CanonicalSet) -> int | None:
    bounded = any(e.is_bounded for e in canonical.ellipsoids)
    if bounded or math.isfinite(canonical.budget) or any(s.is_bounded for s in canonical.sums):
        return None
    unlimited = np.flatnonzero(np.isinf(canonical.upper - canonical.lower))
    if not len(unlimited):
        return None
    axes = sparse.eye_array(canonical.dimension, format="csr")[unlimited]
    reach = np.maximum(support_values(canonical, axes), support_values(canonical, -axes))
    return next((int(at) for at in unlimited[np.isinf(reach)]), None)


def _calibrated(
    uncertainty: UncertaintySet, risk: float, shape: CanonicalSet, held_out: Floats, dependent: bool
) -> float:
    """The scale at which the set holds 1 − risk of new observations, with the stated confidence."""
    plain = np.diff(shape.auxiliary.indptr) == 0
    nested = (shape.offsets[plain] > 0).all() and contains(shape, np.zeros((1, shape.dimension)))[0]
    scores = gauge(shape, held_out) if nested else np.full(len(held_out), math.inf)
    if dependent:
        rank = calibration.dependent_order_statistic(scores, risk, uncertainty.confidence)
    else:
        rank = calibration.order_statistic(len(scores), risk, uncertainty.confidence)
    scale = float(np.sort(scores)[rank - 1])
    if math.isinf(scale):
        raise OptionError(
            f"uncertainty.risk needs the centre strictly inside the set {_label(uncertainty)}, so "
            "that the set grows with its scale. Give each plane an offset d above 0 and the set a "
            "size above 0, or give uncertainty.scale instead."
        )
    return scale
