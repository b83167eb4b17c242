"""The interface of uncertainty sets."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from ..errors import OptionError
from ..options import check_choice, check_given, check_number, option
from .evidence import Evidence
from .region import Region


@dataclass(kw_only=True)
class UncertaintySet(ABC):
    """An uncertainty set: the region of ξ that a plan must withstand.

    A subclass is a dataclass whose fields are its options, with one method: `region`. Hedgerow
    scales the region, cuts it to the support, and derives everything else from it.
    """

    protects: ClassVar[bool] = True
    """False for a set that is the centre alone, and so ignores `scale` and `risk`."""

    lists_samples: ClassVar[bool] = False
    """True for a set whose members are the samples. A model need not be affine over it."""

    default_risk: ClassVar[float | None] = None
    """The risk to calibrate for where the user gives neither `scale` nor `risk`."""

    reuses_errors: ClassVar[bool] = False
    """Whether its shape is so simple that a forecast's errors may both fit and calibrate it."""

    scale: float | None = option(None, "Multiplies the set's size; 1 unless risk sets it.")
    risk: float | None = option(
        None, "Size the set from the samples, so that at most this share of new ones fall outside."
    )
    confidence: float = option(0.95, "The probability, over the samples, that risk is kept.")
    split: str = option(
        "random", "How risk splits the samples: random, or ordered to fit on the earliest."
    )
    seed: int = option(0, "The seed of the random split.")

    def __post_init__(self) -> None:
        check_given("uncertainty", self)
        check_number("uncertainty.scale", self.scale)
        check_number("uncertainty.risk", self.risk, 0, 1, strict=True)
        check_number("uncertainty.confidence", self.confidence, 0, 1, strict=True)
        check_choice("uncertainty.split", self.split, ("random", "ordered"))
        check_number("uncertainty.seed", self.seed, whole=True)
        if self.protects and self.scale is not None and self.risk is not None:
            raise OptionError(
                "uncertainty.scale and uncertainty.risk are both given, but risk chooses the "
                "scale. Give one of them."
            )

    @abstractmethod
    def region(self, evidence: Evidence) -> Region:
        """The set at scale 1, in ξ = (u − centre) / deviation."""
