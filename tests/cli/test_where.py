"""`where`: a unit flux makes a boundary's heat flow its measure, which is known."""
import math

import pytest

from driver import SCENARIOS

SQUARE, CUBE = "rectangle(0, 0, 1, 1)", "box(0, 0, 0, 1, 1, 1)"


def scenario(shape, on, where, more="[mesh]\nsize = 0.4\n"):
    return (f"[region body]\nshape = {shape}\nconductivity = 1\nreaction = 1\n"
            f"[boundary patch]\non = {on}\nwhere = {where}\nflux = 1\n"
            f"[method]\ndegree = 1\n[output]\nreport = no\nsnapshots = no\n{more}")


def flow(summary, name="patch"):
    return summary["boundaries"][name]["heat_flow"]


@pytest.mark.parametrize("shape, on, where, measure, within", [
    (SQUARE, "all", "x < 0.3137", 1 + 2 * 0.3137, 1e-9),
    (SQUARE, "top", "abs(x - 0.41) < 1e-5", 2e-5, 1e-6),
    ("circle(0, 0, 1)", "all", "ny > 0.5", 2 * math.pi / 3, 1e-6),
    (CUBE + " - box(0.2, 0.2, -1, 2, 2, 2)", "all", "x == 0.2", 0.8, 1e-9),
    (CUBE, "back", "abs(x - 0.45) < 0.21 and x + y > 1", 0.42 * 0.45, 2e-3),
    (CUBE, "back", "hypot(x - 0.43, y - 0.52) < 0.01", math.pi * 1e-4, 4e-3),
])
def test_the_faces_follow_the_edge(wgheat, shape, on, where, measure, within):
    assert flow(wgheat.run(scenario(shape, on, where))) == pytest.approx(measure, rel=within)


@pytest.mark.parametrize("mesh", ["grid = 3, 3", "size = 0.4\ncells = polygons",
                                  "size = 0.4\ncells = quadrilaterals\nrefine = 1"])
def test_an_earlier_section_shows_through(wgheat, mesh):
    later = f"[boundary later]\non = top\nwhere = x > 0.55\nflux = 1\n[mesh]\n{mesh}\n"
    summary = wgheat.run(scenario(SQUARE, "top", "x > 0.15", later))
    assert (flow(summary), flow(summary, "later")) == pytest.approx((0.4, 0.45), rel=1e-9)


def test_a_cut_mesh_file_keeps_its_groups(wgheat):
    whole = wgheat.run(SCENARIOS / "pipe.ini", settings=["output.report=no"])
    cut = wgheat.run(SCENARIOS / "pipe.ini", settings=[
        "output.report=no", "mesh.refine=1", "boundary.cap.on=jacket", "boundary.cap.where=y > 0.0313",
        "boundary.cap.value=20"])
    assert cut["cells"] > 4 * whole["cells"]
    assert flow(cut, "bore") == pytest.approx(flow(whole, "bore"), rel=1e-4)
    assert flow(cut, "jacket") + flow(cut, "cap") == pytest.approx(flow(whole, "jacket"), rel=1e-4)


def test_an_edge_that_cannot_be_followed_fails_the_verdict(wgheat):
    summary = wgheat.run(scenario(CUBE, "back", "sin(900 * x * y) > 0"))
    assert not summary["accuracy"]["met"]
    assert "do not follow the edge of the 'where' of [boundary patch]" in summary["accuracy"]["causes"][0]


@pytest.mark.parametrize("where, cause", [
    ("x > 2", "selects nothing"), ("x == 0.5", "selects nothing"), ("x - 0.3", "compares nothing"),
    ("t > 1", "position and normal only"), ("sqrt(x - 0.5) > 0.1", "not a number"),
])
def test_a_bad_condition_is_refused(wgheat, where, cause):
    message = wgheat.call("check", scenario(SQUARE, "all", where, "[mesh]\ngrid = 2, 2\n"), status=2).stderr
    assert "case.ini:7" in message and cause in message
