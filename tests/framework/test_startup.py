import subprocess
import sys

SCRIPT = """
import sys
import hedgerow.framework, pyomo.environ
assert not {"scipy.stats", "hydra", "mlflow", "plotly"} & set(sys.modules)
from pyomo.common.dependencies import scipy, scipy_available
assert scipy_available and scipy.stats.norm.cdf(0) == 0.5 and scipy.integrate.quad
"""


def test_heavy_libraries_load_only_when_they_are_used():
    assert subprocess.run([sys.executable, "-c", SCRIPT]).returncode == 0
