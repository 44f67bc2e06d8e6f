"""Compressible flow by the face-centred finite volume method.

    import fcfv

    solution = fcfv.Case("wing.toml").set("flow.alpha", 2.0).solve()
    solution.summary["cl"]
    solution.surface["cp"]
    solution.fields["mach"]
    solution.adjoint("cd").by_nodes

Values are scaled so that the free stream has a density and a speed of 1. Bad input
raises `Error`, and a doubtful case or result gives a `FlowWarning`. Long calls release
the GIL and stop at Ctrl-C.
"""

from ._case import Case
from ._mesh import Mesh
from ._native import VERSION as __version__
from ._native import Error
from ._solution import Adjoint, Solution
from ._solver import Solver
from ._warnings import FlowWarning

__all__ = [
    "Adjoint",
    "Case",
    "Error",
    "FlowWarning",
    "Mesh",
    "Solution",
    "Solver",
    "__version__",
]
