"""Meshes."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._values import Floats, Integers, Path, floats, frozen, refusal
from ._warnings import warn

_NO_NODE = -1


class Mesh:
    """An unstructured mesh in 2D or 3D. It never changes, and its arrays are read-only.

    Args:
        nodes: A row for each node, of two coordinates in 2D or three in 3D.
        cells: A row for each cell, of its corners' numbers from 0, in VTK's order or
            its mirror image. Their count tells the shape: in 2D 3 or 4, and in 3D 4 for
            a tetrahedron, 5 for a pyramid, 6 for a prism and 8 for a hexahedron. To mix
            shapes, give a list of rows, or fill the short rows with -1.
        boundaries: For each name, the corners of its faces, in the same way. The faces
            that none lists form the boundary `unmarked`.

    Raises:
        Error: If these make no valid mesh.
    """

    def __init__(
        self,
        nodes: ArrayLike,
        cells: ArrayLike,
        boundaries: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        points = floats(nodes, "nodes")
        if points.ndim != 2:
            raise refusal(
                f"the nodes have the shape {points.shape}",
                "give a row of two or three coordinates for each node",
            )
        faces = [
            (str(name), _corners(rows, f"the faces of {name!r}", len(points)))
            for name, rows in (boundaries or {}).items()
        ]
        corners = _corners(cells, "the cells", len(points))
        self._native = _native.Mesh.from_arrays(points, corners, faces)
        if unused := len(points) - self._native.counts()[1]:
            warn(
                f"no cell uses {unused} of the nodes, so they are left out and the "
                "others are numbered anew\n  help: take the nodes from Mesh.nodes"
            )

    @classmethod
    def _of(cls, native: _native.Mesh) -> Mesh:
        mesh = cls.__new__(cls)
        mesh._native = native
        return mesh

    @classmethod
    def read(cls, path: Path) -> Mesh:
        """Reads an SU2, Gmsh, CGNS or Plot3D file, or runs a Gmsh script."""
        mesh = cls._of(_native.Mesh.read(path))
        for note in mesh._native.notes():
            warn(note)
        return mesh

    def write(self, path: Path) -> None:
        """Writes the mesh in SU2's format, which a case's `mesh.file` may name."""
        if not os.fspath(path).lower().endswith(".su2"):
            raise refusal(
                f"a mesh cannot be written as {os.fspath(path)}", "end the name in .su2"
            )
        self._native.write_su2(path)

    @property
    def dimension(self) -> int:
        """2 or 3."""
        return self._native.counts()[0]

    @cached_property
    def nodes(self) -> Floats:
        """A row of coordinates for each node."""
        return frozen(self._native.nodes())

    @cached_property
    def cells(self) -> Integers:
        """A row of corners for each cell, filled with -1 where shapes are mixed."""
        return frozen(self._native.cells())

    @cached_property
    def boundaries(self) -> dict[str, Integers]:
        """For each name, a row of corners for each face, filled likewise."""
        return {name: frozen(faces) for name, faces in self._native.boundaries()}

    @cached_property
    def centroids(self) -> Floats:
        """A row of coordinates for each cell."""
        return frozen(self._native.centroids())

    @cached_property
    def volumes(self) -> Floats:
        """Each cell's volume, which in 2D is its area."""
        return frozen(self._native.volumes())

    def __reduce__(self) -> tuple[Any, ...]:
        return Mesh, (self.nodes, self.cells, self.boundaries)

    def __repr__(self) -> str:
        dimension, nodes, cells = self._native.counts()
        return f"<fcfv.Mesh: {dimension}D, {cells} cells, {nodes} nodes>"


def _corners(rows: Any, name: str, nodes: int) -> Integers:
    """The rows in one array, if they hold nothing but nodes and then filling."""
    try:
        table = np.asarray(rows if isinstance(rows, np.ndarray) else _filled(rows))
    except (TypeError, ValueError):
        table = np.array(None)
    if table.size == 0:
        return np.empty((0, 0), np.int64)
    if table.ndim != 2 or table.dtype.kind not in "iu":
        raise refusal(
            f"{name} are not rows of integers",
            "give the numbers of each one's corners, as in [[0, 1, 2], [0, 2, 3]]",
        )
    is_trailing = np.logical_and.accumulate(table[:, ::-1] < 0, axis=1)[:, ::-1]
    is_filling = is_trailing & (table.astype(np.int64, copy=False) == _NO_NODE)
    faults = np.argwhere(((table < 0) | (table >= nodes)) & ~is_filling)
    if len(faults):
        row, column = faults[0]
        raise refusal(
            f"row {row} of {name} uses node {table[row, column]}, and there are {nodes}",
            "nodes are numbered from 0, and -1 may only fill the end of a row",
        )
    return np.require(table, np.int64, ["C", "A"])


def _filled(rows: Any) -> list[list[Any]]:
    lists = [np.asarray(row).tolist() for row in rows]
    width = max(map(len, lists), default=0)
    return [row + [_NO_NODE] * (width - len(row)) for row in lists]
