"""Results."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._mesh import Mesh
from ._values import Floats, Path, refusal
from ._warnings import warn, warn_all


@dataclass(frozen=True, eq=False, kw_only=True)
class Adjoint:
    """The exact derivatives of one force coefficient of a discrete solution."""

    coefficient: str
    """`cl`, `cd` or `cm`."""
    by_nodes: Floats
    """By each coordinate of each node, in the shape of `Mesh.nodes`, at fixed incidence."""
    by_alpha: float
    """By the incidence, per degree."""
    by_mach: float
    """By the Mach number."""
    residual: float
    """The norm of the adjoint equations, relative to their right-hand side."""
    converged: bool
    """Whether the adjoint equations were solved to their tolerance."""


class Solution:
    """The result of `Case.solve` or `Solver.solve`, converged or not.

    A pickled one keeps all its figures and arrays, but has no `adjoint` or `save`.
    """

    _found: _native.Solution | None = None

    def _live(self) -> _native.Solution:
        if self._found is None:
            raise refusal(
                "this solution is a copy, which has only its figures and arrays",
                "call adjoint and save on what solve returns, in the same process",
            )
        return self._found

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The keys of `summary.json`, such as `converged`, `cl`, `cd` and `warnings`."""
        figures = json.loads(self._live().summary())
        return {key: _or_nan(value) for key, value in figures.items()}

    @cached_property
    def surface(self) -> dict[str, NDArray[Any]]:
        """The columns of `surface.csv`, such as `x` and `cp`, with a row for each wall face."""
        boundaries, columns = self._live().surface()
        return {"boundary": np.array(boundaries, dtype=str), **dict(columns)}

    @cached_property
    def fields(self) -> dict[str, Floats]:
        """The arrays of `solution.vtu`, such as `mach`, with a row for each cell.

        `velocity` has a column for each axis of the mesh.
        """
        fields = dict(self._live().fields())
        components = [fields.pop(f"velocity-{axis}") for axis in "xyz"]
        fields["velocity"] = np.column_stack(components[: self.mesh.dimension])
        return fields

    @cached_property
    def history(self) -> dict[str, NDArray[Any]]:
        """The columns of `history.csv`, such as `residual`, with a row for each Newton step."""
        return _columns(self._live().history())

    @cached_property
    def time_steps(self) -> dict[str, NDArray[Any]]:
        """The columns of `time.csv`. It is empty for a steady flow."""
        return _columns(self._live().time_steps())

    @cached_property
    def mesh(self) -> Mesh:
        """The mesh that it was solved on."""
        return Mesh._of(self._live().mesh())

    def adjoint(self, coefficient: str) -> Adjoint:
        """Solves the adjoint of `cl`, `cd` or `cm`.

        Raises:
            Error: If the flow is not steady, has no wall, or did not converge.
        """
        return self.adjoints(coefficient)[0]

    def adjoints(self, *coefficients: str) -> list[Adjoint]:
        """Solves several adjoints, as in `lift, drag = solution.adjoints("cl", "cd")`.

        They share their set-up, so this is faster than `adjoint` for each. With no
        arguments it gives those of `cl`, `cd` and `cm`.
        """
        names = list(coefficients or ("cl", "cd", "cm"))
        adjoints = []
        for name, found in zip(names, self._live().adjoints(names), strict=True):
            by_nodes, by_alpha, by_mach, residual, converged = found
            adjoints.append(
                Adjoint(
                    coefficient=name,
                    by_nodes=by_nodes,
                    by_alpha=by_alpha,
                    by_mach=by_mach,
                    residual=residual,
                    converged=converged,
                )
            )
            if not converged:
                warn(
                    f"the adjoint of {name} stopped at a residual of {residual:.1e}, "
                    "so its derivatives are no better than that",
                    "adjoint-unconverged",
                )
        return adjoints

    def save(self, folder: Path) -> None:
        """Fills a folder as `fcfv run` does: tables, fields, restart file and report."""
        for message in self._live().save(folder):
            warn(message)

    def __getstate__(self) -> dict[str, Any]:
        kept = ("summary", "surface", "fields", "history", "time_steps", "mesh")
        return {name: getattr(self, name) for name in kept}

    def __repr__(self) -> str:
        verdict = "converged" if self.summary["converged"] else "NOT converged"
        forces = [f"{name} = {self.summary[name]:.6g}" for name in ("cl", "cd", "cm")]
        return f"<fcfv.Solution: {', '.join([verdict, *forces])}>"


def announce(native: _native.Solution) -> Solution:
    """A new solution, after the warnings about it."""
    solution = Solution()
    solution._found = native
    summary = solution.summary
    if not summary["converged"]:
        verdict = f"the solve did not converge ({summary['stop_reason']})"
        warn(f"{verdict}\n{summary.get('diagnosis', '')}".strip(), "not-converged")
    warn_all(native.warnings())
    return solution


def _or_nan(value: Any) -> Any:
    """JSON writes a number that is not finite as null."""
    return math.nan if value is None else value


def _columns(text: str) -> dict[str, NDArray[Any]]:
    rows = json.loads(text)
    names = rows[0] if rows else ()
    return {name: np.array([_or_nan(row[name]) for row in rows]) for name in names}
