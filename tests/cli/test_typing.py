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


@pytest.mark.parametrize("setting", [r'region.plate.source=table("C:\data\power.csv", t)', "mesh.file=d:/part.msh",
                                     r"output.directory=\\server\results"])
def test_a_windows_drive_is_refused_as_such(wgheat, setting):
    assert "Windows drive or share" in wgheat.call("check", PLATE, settings=[setting], status=2).stderr
