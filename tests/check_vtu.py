"""Checks fcfv's VTU files of the unit square or cube with two independent readers.

The flow in them has density 9 + x, velocity (1, y, z) and pressure 9 - y.
"""

import sys
from importlib import import_module

import numpy as np
from numpy.testing import assert_allclose

# Imported by name because their type information is missing or incomplete.
meshio = import_module("meshio")
vtk_io = import_module("vtkmodules.vtkIOXML")
verdict = import_module("vtkmodules.vtkFiltersVerdict")
vtk_version = import_module("vtkmodules.vtkCommonCore").vtkVersion
to_numpy = import_module("vtkmodules.util.numpy_support").vtk_to_numpy

GAMMA = 1.4


def check(path: str) -> None:
    reader = vtk_io.vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    sizes = verdict.vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    data = sizes.GetOutput().GetCellData()
    size = to_numpy(data.GetArray("Area")) + to_numpy(data.GetArray("Volume"))
    mesh = meshio.read(path)
    corners = mesh.points[mesh.cells[0].data]
    if mesh.cells[0].type == "wedge":
        # meshio gives Gmsh's order, in which the edges at the first corner are right-handed.
        assert (np.linalg.det(corners[:, 1:4] - corners[:, :1]) > 0).all(), path
        # VTK 9.7 turned the prism over, and has no way to tell older files.
        version = vtk_version.GetVTKMajorVersion(), vtk_version.GetVTKMinorVersion()
        if version >= (9, 7):
            size = -size
    assert_allclose(size, 1 / len(size), err_msg=f"{path}: sizes of the cells")

    fields = {name: blocks[0] for name, blocks in mesh.cell_data.items()}
    for name, values in fields.items():
        assert_allclose(to_numpy(data.GetArray(name)), values)
    if "volume" in fields:
        assert_allclose(fields["volume"], size)
        return

    centroids = corners.mean(axis=1)
    if mesh.cells[0].type == "pyramid":
        centroids = 0.75 * corners[:, :4].mean(axis=1) + 0.25 * corners[:, 4]
    x, y, z = centroids.T
    density, pressure = 9 + x, 9 - y
    velocity = np.stack([np.ones_like(x), y, z], axis=1)
    sound = np.sqrt(GAMMA * pressure / density)
    assert_allclose(fields["density"], density)
    assert_allclose(fields["velocity"], velocity, atol=1e-12)
    assert_allclose(fields["pressure"], pressure)
    assert_allclose(fields["temperature"], sound**2 / (GAMMA - 1))
    assert_allclose(fields["mach"], np.linalg.norm(velocity, axis=1) / sound)


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        check(argument)
