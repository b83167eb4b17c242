"""What is decided month by month, and synthetic paths of accessibility to try that on."""

import numpy as np
import pandas as pd

from hedgerow.framework import Timeline

from .network import Network
from .reading import Accessibility

_FALL = 0.3  # the share of accessibility that is gone by the end of the drifting path
_SEED = 0


def build_timeline(network: Network, shares: Accessibility) -> Timeline:
    """Openings and the fleet are decided at the start, and all else in its own period."""
    monthly = ["capacity", "expansion", "throughput", "stock", "loss", "shipment", "demand"]
    count, rng = len(network.periods), np.random.default_rng(_SEED)
    observed = shares.samples if shares.test_samples is None else shares.test_samples
    if observed is None:
        source = "evenly from within the stated deviations"
        vaccines = [network.vaccines[name] for name in shares.uncertain]
        steps = rng.uniform(-1, 1, (count, len(vaccines))) * [v.deviation for v in vaccines]
        draws = np.clip(steps + np.array([v.accessibility for v in vaccines]), 0.0, 1.0)
    else:
        source = f"from the {'samples' if shares.test_samples is None else 'test samples'}"
        draws = observed[shares.uncertain].to_numpy()[rng.integers(len(observed), size=count)]
    steady = pd.DataFrame(draws, columns=shares.uncertain)
    drift = steady.mul(np.linspace(1, 1 - _FALL, count), axis=0)
    note = (
        f"The paths are synthetic. On steady, each period's accessibility is drawn {source}. "
        f"On drift, the same draws fall in even steps to {1 - _FALL:.0%} of their value."
    )
    return Timeline(monthly, paths={"steady": steady, "drift": drift}, notes=[note])
