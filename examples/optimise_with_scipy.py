"""Lowers a transonic aerofoil's drag at fixed lift and area, with SciPy's optimiser.

    pip install . scipy
    python examples/optimise_with_scipy.py [CELLS [ITERATIONS]]

The nodes move in proportion to the design variables, so the chain rule from the
adjoint's derivatives by the nodes to those by the variables is one product.
"""

import sys
from functools import cache
from math import comb

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.spatial import KDTree

import fcfv

Array = NDArray[np.float64]

BUMPS = 6
"""On each side."""
HEIGHT = 0.01
"""Of a bump whose variable is 1, in chords. The optimiser works best with numbers near 1."""


def motions(mesh: fcfv.Mesh, wall: NDArray[np.int64]) -> Array:
    """How far each node moves up, for each variable: a bump on one side of the wall."""
    x, y = mesh.nodes[wall].T
    x = x.clip(0, 1)
    bumps = [
        side * HEIGHT * comb(BUMPS + 1, k) * x**k * (1 - x) ** (BUMPS + 1 - k)
        for side in (y > 0, y < 0)
        for k in range(1, BUMPS + 1)
    ]
    # The other nodes follow the wall's nearest ones, less and less with distance.
    distances, nearest = KDTree(mesh.nodes[wall]).query(mesh.nodes, k=[*range(1, 9)])
    weights = 1 / np.maximum(distances, 1e-12) ** 2
    weights *= np.exp(-distances[:, :1]) / weights.sum(axis=1, keepdims=True)
    return np.array([(weights * bump[nearest]).sum(axis=1) for bump in bumps]).T


def main(cells: int = 3000, iterations: int = 15) -> None:
    case = fcfv.Case(
        {
            "mesh": {"generate": "aerofoil", "naca": "0012", "cells": cells},
            "flow": {"mach": 0.76, "alpha": 2.0},
            "scheme": {"order": 2},
        }
    )
    solver = fcfv.Solver(case)
    start, edges = solver.mesh.nodes, solver.mesh.boundaries["airfoil"]
    rise = motions(solver.mesh, np.unique(edges))
    # The section's area is linear in the variables, as only y changes.
    widths = start[edges[:, 1], 0] - start[edges[:, 0], 0]
    area_gradient = widths @ rise[edges].mean(axis=1)

    @cache
    def flow(*variables: float) -> fcfv.Solution:
        nodes = start.copy()
        nodes[:, 1] += rise @ variables
        return solver.move_nodes(nodes).solve()

    @cache
    def gradients(*variables: float) -> dict[str, Array]:
        adjoints = flow(*variables).adjoints("cl", "cd")
        return {it.coefficient: it.by_nodes[:, 1] @ rise for it in adjoints}

    def show(variables: Array) -> None:
        summary = flow(*variables).summary
        print(f"Cl {summary['cl']:.4f}  Cd {summary['cd']:.5f}", flush=True)

    unchanged = np.zeros(2 * BUMPS)
    first = flow(*unchanged).summary
    show(unchanged)
    result = minimize(
        lambda v: flow(*v).summary["cd"] / first["cd"],
        unchanged,
        jac=lambda v: gradients(*v)["cd"] / first["cd"],
        method="SLSQP",
        bounds=[(-3, 3)] * len(unchanged),
        constraints=[
            {
                "type": "eq",
                "fun": lambda v: flow(*v).summary["cl"] - first["cl"],
                "jac": lambda v: gradients(*v)["cl"],
            },
            {
                "type": "ineq",
                "fun": lambda v: area_gradient @ v,
                "jac": lambda v: area_gradient,
            },
        ],
        callback=show,
        options={"maxiter": iterations, "ftol": 1e-4},
    )
    flow(*result.x).save("results/optimise-with-scipy")
    print(f"The drag fell by {1 - result.fun:.0%}.")
    print("report: results/optimise-with-scipy/report.html")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
