"""Spares each run an import that it does not need. This must come before SciPy's.

Pyomo imports `scipy.stats` as soon as anyone imports SciPy, which nearly doubles our start-up.
SciPy now loads a subpackage when it is first used, so nothing is lost. If Pyomo renames its hook,
the import comes back and nothing else changes.
"""

from pyomo.common import dependencies

_deferred = vars(dependencies).get("scipy_available")
if _deferred is not None and hasattr(_deferred, "_callback"):
    _deferred._callback = None
