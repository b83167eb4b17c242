"""An uncertainty set with a part for each group of parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import registry
from ..arrays import Floats, Mask
from ..errors import OptionError, note
from ..io.pyomo.names import choices, few, starts_with
from ..io.tables.entry_names import split_name
from ..model.uncertain_model import Parameters
from ..options import option
from .evidence import Evidence
from .region import Region
from .uncertainty_set import UncertaintySet


@dataclass(frozen=True)
class Group:
    """Some of the parameters, and the set that is to be fitted to them."""

    name: str
    members: Mask
    has_samples: bool
    uncertainty: UncertaintySet


@dataclass(kw_only=True)
class Product(UncertaintySet):
    """A set for each group of parameters. Each group may be at its worst whatever the others do.

    U = U₁ × … × Uₘ. With `risk`, the parts that have samples share the risk and 1 − confidence
    equally, so by Bonferroni's inequality the guarantee holds for the whole. What no part names
    gets a box.
    """

    parts: Mapping[Any, UncertaintySet] = option(
        {},
        "A set for each name in problem.uncertain, as in uncertainty.parts.up=budget "
        "uncertainty.parts.up.gamma=1. uncertainty.parts.NAME.data=[a,b] makes a group of several.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.parts, Mapping):
            raise OptionError(f"uncertainty.parts is {self.parts!r}. Give a set for each name.")
        for key, part in self.parts.items():
            if not isinstance(part, UncertaintySet) or isinstance(part, Product):
                raise OptionError(
                    f"The part {_label(key)} of the product is {part!r}. Give a set, such as Box()."
                )

    @property
    def sets(self) -> list[UncertaintySet]:
        return list(self.parts.values())

    def region(self, evidence: Evidence) -> Region:
        raise OptionError("A product has no region of its own. Use those of its parts.")

    def groups(self, parameters: Parameters, samples: Floats) -> list[Group]:
        """Its parts, each sized for its share of the risk. A column of NaN has no samples."""
        sampled = ~np.asarray(np.isnan(samples).any(axis=0))
        varies = np.where(sampled, np.ptp(samples, axis=0) > 0, parameters.deviation != 0)
        taken, groups = np.zeros(len(sampled), dtype=bool), []
        for key, part in self.parts.items():
            members = _members(key, parameters.names)
            if len(twice := np.flatnonzero(members & taken)):
                raise OptionError(
                    f"uncertainty.parts gives {parameters.names[twice[0]]} two sets. Give it one."
                )
            taken |= members
            groups.append(Group(_label(key), members, bool(sampled[members].any()), part))
        for left in (varies & ~taken & sampled, varies & ~taken & ~sampled):
            if names := _owners(parameters, left):
                if set(names) & set(_owners(parameters, taken)):  # some entries have a set
                    names = [parameters.names[at] for at in np.flatnonzero(left).tolist()]
                note(
                    f"uncertainty.parts names no set for {few(names)}, so that has a box. For "
                    f"another set, give one as in uncertainty.parts.{names[0]}=budget."
                )
                box = registry.load("uncertainty", "box")()
                groups.append(Group(few(names), left, bool(sampled[left].any()), box))
        if self.risk is None:
            return groups
        if not (count := sum(group.has_samples for group in groups)):
            raise OptionError(
                f"The product is sized for a risk of {self.risk:g}, which needs samples. Give "
                "problem.samples, or leave uncertainty.risk out."
            )
        for group in groups:
            if group.has_samples and not _takes_a_share(group.uncertainty):
                raise OptionError(
                    f"uncertainty.risk sizes each part that has samples, and the part {group.name} "
                    "has its own scale or risk, or cannot grow. Give it a set such as box with "
                    "neither, or leave uncertainty.risk out."
                )
        return [
            replace(each, uncertainty=self.sized(each.uncertainty, count))
            if each.has_samples
            else each
            for each in groups
        ]

    def sized(self, part: UncertaintySet, count: int) -> UncertaintySet:
        """A part as one of `count` that share the risk."""
        if self.risk is None or not _takes_a_share(part):
            return part
        confidence = 1 - (1 - self.confidence) / count
        return replace(
            part, risk=self.risk / count, confidence=confidence, split=self.split, seed=self.seed
        )


def product_remedy(parameters: Parameters, unsampled: Mask) -> str:
    """The options that make scenarios of the sampled parameters, and a region of the others."""
    sampled, stated = _owners(parameters, ~unsampled), _owners(parameters, unsampled)
    if set(sampled) & set(stated) or len(sampled) + len(stated) > 8:
        return "use uncertainty=product, with a part scenarios for all that has samples"
    words = ["uncertainty=product"]
    if len(sampled) == 1:
        words.append(f"uncertainty.parts.{sampled[0]}=scenarios")
    else:
        words.append("uncertainty.parts.sampled=scenarios")
        words.append(f"'uncertainty.parts.sampled.data=[{','.join(sampled)}]'")
    return "use " + " ".join(words + [f"uncertainty.parts.{name}=box" for name in stated])


def _takes_a_share(part: UncertaintySet) -> bool:
    has_risk = any(each.name == "risk" for each in registry.options(type(part)))
    return has_risk and part.protects and part.risk is None and part.scale is None


def _names(key: Any) -> list[str]:
    items = key if isinstance(key, tuple) else (key,)
    return [str(getattr(item, "name", item)) for item in items]


def _label(key: Any) -> str:
    return ", ".join(_names(key))


def _owners(parameters: Parameters, chosen: Mask) -> list[str]:
    names = (split_name(parameters.names[at])[0] for at in np.flatnonzero(chosen).tolist())
    return list(dict.fromkeys(names))


def _members(key: Any, names: Sequence[str]) -> Mask:
    """The parameters of whole data, single entries, or patterns such as `cost[north,*]`."""
    known = [split_name(name) for name in names]
    members = np.zeros(len(names), dtype=bool)
    for text in _names(key):
        wanted, pattern = split_name(text)
        fits = [owner == wanted and starts_with(index, pattern) for owner, index in known]
        if not any(fits):
            listed = list(dict.fromkeys(owner for owner, _ in known))
            raise OptionError(
                f"uncertainty.parts names {text}, which is not uncertain in this problem."
                + choices(text, names if wanted in listed else listed)
            )
        members |= fits
    return members
