"""What ParaView will see, read with the real VTK, and what the real meshio reads."""
import base64
import math
import re
import xml.etree.ElementTree as ElementTree

import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkMeshQuality
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

DISC = """
[mesh]
size = 0.25
[region outside]
shape = rectangle(-1, -1, 1, 1)
conductivity = 2, 0.5, 1
exact = t * (x^2 + y)
[region inside]
shape = circle(0, 0, 0.5)
conductivity = 10
exact = 3 + t * x * y
[method]
degree = 6
[time]
end = 0.9
step = 0.1
[output]
every = 0.3
"""

BALL = """
[mesh]
size = 0.6
[region cube]
shape = box(-1, -1, -1, 1, 1, 1)
conductivity = 2
exact = x - 2*z
[region ball]
shape = sphere(0, 0, 0, 0.6)
conductivity = 3
exact = y + 5
[method]
degree = 3
"""


class Snapshot:
    def __init__(self, path):
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(path))
        reader.Update()
        self.grid = reader.GetOutput()
        self.x, self.y, self.z = vtk_to_numpy(self.grid.GetPoints().GetData()).T
        self.piece_region = vtk_to_numpy(self.grid.GetCellData().GetArray("region"))
        corners = vtk_to_numpy(self.grid.GetCells().GetConnectivityArray()).reshape(
            len(self.piece_region), -1
        )
        self.region = np.zeros(len(self.x))
        self.region[corners] = self.piece_region[:, None]

    def __getitem__(self, name):
        return vtk_to_numpy(self.grid.GetPointData().GetArray(name))

    def piece_sizes(self):
        quality = vtkMeshQuality()
        quality.SetInputData(self.grid)
        quality.SetTriangleQualityMeasureToArea()
        quality.SetTetQualityMeasureToVolume()
        quality.Update()
        return vtk_to_numpy(quality.GetOutput().GetCellData().GetArray("Quality"))


def series(folder):
    entries = ElementTree.parse(folder / "solution.pvd").iter("DataSet")
    return {float(entry.get("timestep")): Snapshot(folder / entry.get("file")) for entry in entries}


@pytest.mark.parametrize(
    "setting",
    ["mesh.cells=triangles", "mesh.cells=quadrilaterals", "mesh.cells=polygons", "method.name=wg-rt"],
)
def test_values_fluxes_jumps_and_curves(wgheat, setting):
    wgheat.run(DISC, settings=[setting])
    snapshots = series(wgheat.out)
    assert list(snapshots) == [0, 0.3, 0.6, 0.9]
    for t, shot in snapshots.items():
        x, y, inside = shot.x, shot.y, shot.region == 2
        assert shot["u"] == pytest.approx(np.where(inside, 3 + t * x * y, t * (x**2 + y)), abs=1e-6)
        flux = np.where(inside, [10 * y, 10 * x, 0 * x], [4 * x + 0.5, x + 1, 0 * x])
        assert shot["flux"] == pytest.approx(-t * flux.T, abs=1e-3)
    on_rim = abs(np.hypot(x, y) - 0.5) < 1e-12
    assert min(sum(on_rim & inside), sum(on_rim & ~inside)) > 60
    assert shot.piece_sizes().sum() == pytest.approx(4, abs=1e-12)
    assert shot.piece_sizes()[shot.piece_region == 2].sum() == pytest.approx(math.pi / 4, rel=1e-3)


def test_a_solid_has_positive_pieces_that_fill_it(wgheat):
    wgheat.run(BALL)
    shot = series(wgheat.out)[0]
    assert shot["u"] == pytest.approx(np.where(shot.region == 2, shot.y + 5, shot.x - 2 * shot.z), abs=1e-3)
    assert shot.piece_sizes().min() > 0
    assert shot.piece_sizes().sum() == pytest.approx(8, rel=1e-3)


def base64_stops_at_padding():
    """meshio joins the arrays' base 64, and counts on this. Without it VTK's own files fail there too."""
    try:
        return base64.b64decode("QQ==QUJD") == b"A"
    except ValueError:
        return False


@pytest.mark.skipif(not base64_stops_at_padding(), reason="meshio cannot read appended data with this Python")
@pytest.mark.parametrize("scenario, kind, names", [(DISC, "triangle", ["outside", "inside"]),
                                                   (BALL, "tetra", ["cube", "ball"])], ids=["disc", "ball"])
def test_meshio_reads_what_vtk_reads(wgheat, scenario, kind, names):
    wgheat.run(scenario, settings=["method.degree=2"])
    path = max(wgheat.out.glob("*.vtu"))
    mesh, shot = meshio.read(path), Snapshot(path)
    assert np.array_equal(mesh.points.T, [shot.x, shot.y, shot.z])
    assert np.array_equal(mesh.cells_dict[kind].ravel(),
                          vtk_to_numpy(shot.grid.GetCells().GetConnectivityArray()))
    assert np.array_equal(mesh.cell_data["region"][0], shot.piece_region)
    assert {"u", "flux"} <= set(mesh.point_data)
    for name, values in mesh.point_data.items():
        assert np.array_equal(values, shot[name])
    assert bytes(mesh.field_data["region_names"]).decode().split("\0")[:-1] == names
    assert [mesh.field_data[f"region.{name}"][0] for name in names] == [1, 2]
    # In any other order meshio now and then takes one array for another.
    offsets = [int(offset) for offset in re.findall(rb' offset="(\d+)"', path.read_bytes())]
    assert offsets == sorted(offsets, reverse=True)


def test_peak_and_dose_are_taken_between_snapshots(wgheat):
    """u rises from 44 + x to 46 + x in two minutes and falls back, with no snapshot on the way."""
    wgheat.run(
        """
        [mesh]
        grid = 2, 2
        [region skin]
        shape = rectangle(0, 0, 1, 1)
        conductivity = 1e-12
        initial = 44 + x
        source = if(t < 120, 1, -1) / 60
        [damage]
        [time]
        end = 240
        step = 20
        [output]
        every = 240
        """
    )
    snapshots = series(wgheat.out)
    assert list(snapshots) == [0, 240]
    last = snapshots[240]
    assert last["u"] == pytest.approx(44 + last.x, abs=1e-6)
    assert last["peak"] == pytest.approx(46 + last.x, abs=1e-4)
    assert last["cem43"] == pytest.approx(2 * (8 - 2) * 2**last.x / math.log(2), rel=1e-5)


def test_a_run_has_about_fifty_snapshots_and_a_picture(wgheat):
    wgheat.run(DISC, settings=["output.every=", "time.steps=1000", "method.degree=1", "output.picture=yes"])
    assert len(list(wgheat.out.glob("*.vtu"))) == 51
    assert (wgheat.out / "picture.png").read_bytes().startswith(b"\x89PNG")
