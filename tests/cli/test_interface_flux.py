"""interface_flux.csv and the interfaces of summary.json."""
import csv
import math

from pytest import approx

# A wire that makes 3 pi of heat in a sleeve, so that the flux on its rim is 3/2.
WIRE = """
[region sleeve, outer]
shape = circle(0, 0, 2)
conductivity = 1
[region =wire]
shape = circle(0, 0, 1)
conductivity = 5
source = 3
[boundary all]
value = 0
[method]
degree = 4
"""


def test_the_file_has_each_face_with_its_flux(wgheat):
    total = wgheat.run(WIRE)["interfaces"]["sleeve, outer =wire"]
    assert total["heat_flow"] == approx(-3 * math.pi)
    with open(wgheat.out / "interface_flux.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert sum(float(row["measure"]) for row in rows) == approx(2 * math.pi)
    for row in rows:
        assert (row["from"], row["to"]) == ("sleeve, outer", "'=wire")
        assert [float(row["nx"]), float(row["ny"])] == approx([-float(row["x"]), -float(row["y"])], abs=1e-9)
        assert [float(row["flux_leaving"]), float(row["flux_entering"])] == approx([-1.5, -1.5], rel=1e-3)


def test_a_foreign_file_is_refused_before_the_old_results_go(wgheat):
    alone = "[region a]\nshape = circle(0, 0, 1)\nconductivity = 1\n[boundary all]\nvalue = 0\n"
    assert "interfaces" not in wgheat.run(alone)
    assert not (wgheat.out / "interface_flux.csv").exists()
    (wgheat.out / "interface_flux.csv").write_text("mine")
    assert "interface_flux.csv" in wgheat.call("run", WIRE, status=2).stderr
    assert (wgheat.out / "interface_flux.csv").read_text() == "mine"
    assert (wgheat.out / "summary.json").exists()
