"""The built-in uncertainty sets."""

from hedgerow.framework.uncertainty.product import Product

from .box import Box
from .budget import Budget
from .cutting_planes import CuttingPlanes
from .decision_cuts import DecisionCuts
from .ellipsoid import Ellipsoid
from .nominal import Nominal
from .pca import Pca
from .polyhedral import Polyhedral
from .scenarios import Scenarios
from .svc import Svc

__all__ = [
    "Box",
    "Budget",
    "CuttingPlanes",
    "DecisionCuts",
    "Ellipsoid",
    "Nominal",
    "Pca",
    "Polyhedral",
    "Product",
    "Scenarios",
    "Svc",
]
