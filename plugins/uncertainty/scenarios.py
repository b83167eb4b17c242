from dataclasses import dataclass, field
from typing import ClassVar

from hedgerow.framework import Evidence, OptionError, Region, UncertaintySet


@dataclass(kw_only=True)
class Scenarios(UncertaintySet):
    """The samples themselves, as a finite set."""

    lists_samples: ClassVar[bool] = True

    # A finite set holds almost no new observation, so it cannot be sized for a risk.
    risk: float | None = field(default=None, init=False)

    def region(self, evidence: Evidence) -> Region:
        if not len(evidence.samples):
            raise OptionError("uncertainty=scenarios needs the scenarios. Give problem.samples.")
        return Region.points(evidence.samples)
