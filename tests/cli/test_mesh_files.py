"""The program solves on meshes that Gmsh itself writes."""
import gmsh
import pytest

SCENARIO = """[mesh]
file = part.msh
[region *]
conductivity = 1
exact = 1 + 2*x - 3*y
[region body]
[region 7]
[boundary skin]
value = 1 + 2*x - 3*y
"""


@pytest.fixture(autouse=True)
def session():
    gmsh.initialize([], False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield
    gmsh.finalize()


def write_mesh(path, dimension=2, partitions=0, **options):
    """A round core, group 7, inside a round group 'body'. Returns Gmsh's cell count and measure."""
    occ = gmsh.model.occ
    outer, core = (occ.addDisk(0, 0, 0, r, r) if dimension == 2 else occ.addSphere(0, 0, 0, r)
                   for r in (1, 0.5))
    _, (whole, inner) = occ.fragment([(dimension, outer)], [(dimension, core)])
    occ.synchronize()
    skin = gmsh.model.getBoundary(whole)
    for name, number, entities in ("body", 1, whole), ("", 7, inner), ("skin", 1, skin):
        gmsh.model.addPhysicalGroup(entities[0][0], [abs(tag) for _, tag in entities], number)
        if name:
            gmsh.model.setPhysicalName(entities[0][0], number, name)
    for key, value in {"MeshSizeMax": 0.4, **options}.items():
        gmsh.option.setNumber("Mesh." + key, value)
    gmsh.model.mesh.generate(dimension)
    cells, measure = 0, 0.0
    for kind in gmsh.model.mesh.getElementTypes(dimension):
        points, weights = gmsh.model.mesh.getIntegrationPoints(kind, "Gauss8")
        determinants = gmsh.model.mesh.getJacobians(kind, points)[1].reshape(-1, len(weights))
        cells += len(determinants)
        measure += abs(determinants @ weights).sum()
    if partitions:
        gmsh.model.mesh.partition(partitions)
    gmsh.write(str(path))
    return cells, measure


@pytest.mark.parametrize("options", [
    dict(MshFileVersion=2.2),
    dict(MshFileVersion=2.2, Binary=1, SaveParametric=1, ElementOrder=2, RecombineAll=1),
    dict(MshFileVersion=4.0, ElementOrder=3, SecondOrderIncomplete=1, partitions=2),
    dict(MshFileVersion=4.1, SaveAll=1, SaveParametric=1, ElementOrder=3, RecombineAll=1),
    dict(MshFileVersion=4.1, Binary=1, ElementOrder=2, partitions=3, PartitionCreateGhostCells=1),
    dict(MshFileVersion=4.1, Binary=1, dimension=3),
    dict(MshFileVersion=2.2, dimension=3, ElementOrder=2, MeshSizeMax=0.4, HighOrderOptimize=1),
], ids=lambda options: "-".join(f"{key}={value}" for key, value in options.items()))
def test_cells_and_measure_are_gmshs(wgheat, tmp_path, options):
    cells, measure = write_mesh(tmp_path / "part.msh", **options)
    # A linear solution has degree p on faces of order p, and face unknowns have degree k - 1.
    summary = wgheat.run(SCENARIO, settings=[f"method.degree={options.get('ElementOrder', 1) + 1}"])
    assert summary["cells"] == cells
    assert list(summary["regions"]) == ["body", "7"]
    total = sum(region["measure"] for region in summary["regions"].values())
    assert total == pytest.approx(measure, rel=1e-9)
    assert summary["errors"]["l2"] < 1e-8


@pytest.mark.parametrize("options", [
    dict(MshFileVersion=2.2), dict(MshFileVersion=2.2, Binary=1), dict(MshFileVersion=4.0),
    dict(MshFileVersion=2.2, PartitionCreateGhostCells=1),
    dict(MshFileVersion=4.1, PartitionCreateTopology=0),
    dict(MshFileVersion=4.1, Binary=1, PartitionCreateGhostCells=1, dimension=3),
], ids=lambda options: "-".join(f"{key}={value}" for key, value in options.items()))
def test_one_file_of_a_split_mesh_is_refused(wgheat, tmp_path, options):
    write_mesh(tmp_path / "part.msh", partitions=2, PartitionSplitMeshFiles=1, **options)
    for part in 1, 2:
        result = wgheat.call("check", SCENARIO, settings=[f"mesh.file=part_{part}.msh"], status=2)
        assert f"holds only partition {part} of a mesh that was split" in result.stderr


def test_a_renamed_first_partition_of_version_2_gets_a_note(wgheat, tmp_path):
    write_mesh(tmp_path / "split.msh", partitions=2, PartitionSplitMeshFiles=1, MshFileVersion=2.2)
    (tmp_path / "split_1.msh").rename(tmp_path / "part.msh")
    assert "cells of only 1 partition" in wgheat.run(SCENARIO)["notes"][0]
    gmsh.option.setNumber("Mesh.PartitionSplitMeshFiles", 0)
    gmsh.write(str(tmp_path / "part.msh"))
    assert not wgheat.run(SCENARIO).get("notes")


def test_save_all_in_version_2_is_named_as_the_cause(wgheat, tmp_path):
    write_mesh(tmp_path / "part.msh", MshFileVersion=2.2, SaveAll=1)
    one_region = "[mesh]\nfile = part.msh\n[region body]\nconductivity = 1\n[boundary {}]\nvalue = 0\n"
    for scenario in SCENARIO, one_region.format("skin"):
        assert "Mesh.SaveAll drops the groups" in wgheat.call("check", scenario, status=2).stderr
    assert "Mesh.SaveAll drops the groups" in wgheat.run(one_region.format("all"))["notes"][0]
    gmsh.model.setPhysicalName(2, 7, "core")
    gmsh.write(str(tmp_path / "part.msh"))
    assert "[region body] gets no cells" in wgheat.call("check", one_region.format("all"), status=2).stderr


def test_cubic_cells_in_a_cusp_are_accepted(wgheat, tmp_path):
    occ = gmsh.model.occ
    occ.fragment([(2, occ.addRectangle(-1, -1, 0, 2, 2))], [(2, occ.addDisk(0, 0, 0, 1, 1))])
    occ.synchronize()
    gmsh.option.setNumber("Mesh.MeshSizeMax", 0.3)
    gmsh.option.setNumber("Mesh.ElementOrder", 3)
    gmsh.model.mesh.generate(2)
    gmsh.write(str(tmp_path / "part.msh"))
    summary = wgheat.run("[mesh]\nfile = part.msh\nrefine = 1\n[method]\ndegree = 4\n"
                         "[region plate]\nconductivity = 1\nexact = x + 2*y\n")
    assert summary["regions"]["plate"]["measure"] == pytest.approx(4, rel=1e-12)
    assert summary["errors"]["l2"] < 1e-8


def test_nothing_in_or_beside_a_mesh_file_is_run(wgheat, tmp_path):
    script = 'SystemCall "touch ran";\n'
    write_mesh(tmp_path / "part.msh")
    (tmp_path / "part.msh.opt").write_text(script)
    wgheat.run(SCENARIO)
    (tmp_path / "part.msh").write_text(script)
    result = wgheat.call("run", SCENARIO, status=2)
    assert "part.msh:1: this is not a Gmsh mesh" in result.stderr
    assert not (tmp_path / "ran").exists()
