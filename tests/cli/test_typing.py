"""Paths, lists and tables as people type them."""
import pytest
from pytest import approx

from driver import SCENARIOS

PLATE = """[mesh]
grid = 2, 2
[region plate]
shape = rectangle(0, 0, 1, 1)
conductivity = 1
[time]
end = 1
steps = 2
startup = plain
[probe p]
at = 0.3, 0.4
"""


def test_backslashes_separate_folders_beside_a_scenario_elsewhere(wgheat):
    data = wgheat.folder / "mes données" / "été 1"
    data.mkdir(parents=True)
    (data / "power.csv").write_text("0, 0\n1, 6\n")
    (data / "pipe.msh").write_bytes((SCENARIOS / "pipe.msh").read_bytes())
    scenario = data.parent / "my plate.ini"
    scenario.write_text(PLATE)
    summary = wgheat.run(scenario, settings=[r'region.plate.source=table(".\été 1\power.csv", t)'])
    assert summary["probes"]["p"]["final"] == approx(3)
    scenario.write_text((SCENARIOS / "pipe.ini").read_text())
    wgheat.call("check", scenario, settings=[r"mesh.file=été 1\pipe.msh"])


@pytest.mark.parametrize("setting", [r'region.plate.source=table("C:\data\power.csv", t)',
                                     "mesh.file=d:/part.msh", r"output.directory=\\server\results"])
def test_a_windows_drive_is_refused_as_such(wgheat, setting):
    assert "Windows drive or share" in wgheat.call("check", PLATE, settings=[setting], status=2).stderr


@pytest.mark.parametrize("header, column, status", [
    ("power,Time (s)", "", 2), ("power,t", "", 2), ("power,time", ", 2", 0), ("seconds,T", "", 0),
    ("seconds,t_out", "", 0)])
def test_a_table_with_its_times_second_is_refused(wgheat, header, column, status):
    (wgheat.folder / "power.csv").write_text(f"{header}\n0,0\n6,1\n")
    source = f'region.plate.source=table("power.csv", t{column})'
    done = wgheat.call("check", PLATE, settings=[source], status=status)
    assert ("power.csv:1: " in done.stderr and "swap the columns" in done.stderr) == (status == 2)


def test_an_axisymmetric_report_names_the_axes_as_the_scenario_does(wgheat):
    wgheat.run(PLATE, settings=["problem.coordinates=axisymmetric"])
    assert '"axes":"xy","remark":" (the radius; y is the axis)"' in (wgheat.out / "report.html").read_text()
