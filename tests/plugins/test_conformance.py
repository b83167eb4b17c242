"""Every installed plugin passes the kit that plugin authors are given."""

from command_line import ROOT
from smps_shop import SHOP

from hedgerow.framework import registry
from hedgerow.framework.conformance import conformance_tests
from hedgerow.plugins.uncertainty import Box, Budget

EXAMPLES = ROOT / "experiments" / "examples"
OPTIONS = {
    ("forecast", "regressor"): {"options": {"max_iter": 3}},
    ("problem", "mpisppy"): {"file": ROOT / "tests" / "support" / "shop_scenarios.py"},
    ("problem", "pyomo"): {"file": EXAMPLES / "drug.py"},
    ("problem", "smps"): {"file": SHOP},
    ("problem", "vaccine"): {"data": EXAMPLES / "small_network"},
    ("uncertainty", "product"): {"parts": {"u[0]": Box(), ("u[1]", "u[2]"): Budget()}},
}


def installed(kind):
    return [
        registry.load(kind, name)(**OPTIONS.get((kind, name), {})) for name in registry.names(kind)
    ]


test_problems = conformance_tests(*installed("problem"))
test_sets = conformance_tests(*installed("uncertainty"))
test_scalarizers = conformance_tests(*installed("scalarizer"))
test_measures = conformance_tests(*installed("measure"))
test_methods = conformance_tests(*installed("method"))
test_forecasts = conformance_tests(*installed("forecast"))
test_solvers = conformance_tests(*installed("solver"))
