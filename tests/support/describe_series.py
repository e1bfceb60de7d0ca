"""Prints what the real VTK finds in a .pvd series of test_series.c, a line a snapshot."""
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader


def describe(path):
    reader = vtkXMLPUnstructuredGridReader() if path.suffix == ".pvtu" else vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    points = vtk_to_numpy(grid.GetPoints().GetData())
    indices = vtk_to_numpy(grid.GetCells().GetConnectivityArray())
    corners = points[indices.reshape(grid.GetNumberOfCells(), -1)]
    dimension = corners.shape[1] - 1
    sizes = np.linalg.det((corners[:, 1:] - corners[:, :1])[:, :, :dimension]) / (2 if dimension == 2 else 6)
    regions = vtk_to_numpy(grid.GetCellData().GetArray("region"))
    data = grid.GetPointData()
    offsets = vtk_to_numpy(data.GetScalars()) - points @ [1, 10, 100]
    last = grid.GetCell(grid.GetNumberOfCells() - 1)
    yield f"{last.GetClassName()} size {sizes.sum():.9g}"
    yield f"regions {np.array_equal(regions, 1 + (corners[:, :, 0].mean(axis=1) > 1))}"
    yield f"offset {offsets.min():.11g} to {offsets.max():.11g}"
    for array in map(data.GetArray, range(1, data.GetNumberOfArrays())):
        yield f"{array.GetName()} {array.GetDataTypeAsString()} {vtk_to_numpy(array).max():.6g}"
    names = bytes(vtk_to_numpy(grid.GetFieldData().GetArray("region_names"))).decode().split("\0")[:-1]
    assert [grid.GetFieldData().GetArray(f"region.{name}").GetValue(0) for name in names] == [1, 2]
    yield "|".join(names)


series = Path(sys.argv[1])
sys.stdout.reconfigure(encoding="utf-8")
for entry in ElementTree.parse(series).iter("DataSet"):
    print(entry.get("timestep"), *describe(series.parent / entry.get("file")), sep="; ")
