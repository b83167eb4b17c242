"""What mpi-sppy attaches to the model of a scenario: its nodes and its probability."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from pyomo.core import Var

from ...arrays import Floats
from ...errors import ModelError, note
from ..pyomo.building.builder import is_model

_ROUNDED = 1e-4  # by which stated probabilities may miss a sum of 1 without a note


@dataclass(frozen=True)
class CreatedScenario:
    """What `scenario_creator` returned.

    Attributes:
        nodes: The name of its node at each stage but the last.
        variables: Those that are decided at each stage.
        probability: None where all scenarios are equally likely.
    """

    name: str
    model: Any
    nodes: tuple[str, ...]
    variables: list[list[Any]]
    probability: float | None

    @classmethod
    def of(cls, name: str, model: Any) -> "CreatedScenario":
        if not is_model(model) or not model.is_constructed():
            raise ModelError(
                f"scenario_creator returns a {type(model).__name__} for {name}. Return a concrete "
                "Pyomo model."
            )
        if not (nodes := getattr(model, "_mpisppy_node_list", None)):
            raise ModelError(
                f"The model of {name} has no _mpisppy_node_list, so its first stage is unknown. "
                "Call sputils.attach_root_node in scenario_creator."
            )
        names = tuple(str(node.name) for node in nodes)
        return cls(name, model, names, _by_stage(model, nodes), _probability(name, model))


def probabilities(scenarios: Sequence[CreatedScenario]) -> Floats:
    """They are scaled to sum to 1, as in mpi-sppy's extensive form."""
    uniform = 1 / len(scenarios)
    stated = np.array([uniform if s.probability is None else s.probability for s in scenarios])
    if not (total := stated.sum()):
        raise ModelError("Every scenario has the probability 0. Set _mpisppy_probability.")
    if abs(total - 1) > _ROUNDED:
        note(
            f"The probabilities of the {len(scenarios):,} scenarios sum to {total:.6g}, and were "
            "scaled to sum to 1. Check that problem.scenarios gives all of them."
        )
    return np.asarray(stated / total)


def check_tree(scenarios: Sequence[CreatedScenario]) -> None:
    """All have one root and as many stages, and a node has one parent."""
    first, parents = scenarios[0], dict[str, tuple[str, ...]]()
    for scenario in scenarios:
        if len(scenario.nodes) != len(first.nodes) or scenario.nodes[0] != first.nodes[0]:
            raise ModelError(
                f"{first.name} has the nodes {', '.join(first.nodes)}, and {scenario.name} has "
                f"{', '.join(scenario.nodes)}. Give every scenario one root, and as many nodes."
            )
        for stage, node in enumerate(scenario.nodes):
            if parents.setdefault(node, scenario.nodes[:stage]) != scenario.nodes[:stage]:
                raise ModelError(
                    f"The node {node} has other ancestors in {scenario.name} than in an earlier "
                    "scenario. Give each node of the tree a name of its own."
                )


def _by_stage(model: Any, nodes: Sequence[Any]) -> list[list[Any]]:
    """As in mpi-sppy's extensive form, what no node lists is decided in each scenario by itself.

    A surrogate follows from other variables, so it is not tied across the scenarios either.
    """
    stages, listed = [], set[int]()
    for node in nodes:
        surrogates = set(map(id, getattr(node, "surrogate_vardatas", ())))
        tied = [*node.nonant_vardata_list, *getattr(node, "nonant_ef_suppl_vardata_list", ())]
        stages.append([each for each in tied if not (id(each) in listed or id(each) in surrogates)])
        listed.update(map(id, stages[-1]))
    others = model.component_data_objects(Var, active=True)
    return [*stages, [each for each in others if id(each) not in listed]]


def _probability(name: str, model: Any) -> float | None:
    stated = getattr(model, "_mpisppy_probability", None)
    if stated is None or (isinstance(stated, str) and stated == "uniform"):
        return None
    if not isinstance(stated, Real) or not 0 <= float(stated) < math.inf:
        raise ModelError(
            f"The _mpisppy_probability of {name} is {stated!r}. Give a number of at least 0, or "
            '"uniform".'
        )
    return float(stated)
