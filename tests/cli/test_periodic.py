"""`periodic`, against closed forms and the known conductivities of lattices."""
import math

import pytest
from pytest import approx

from driver import SCENARIOS

QUIET = "[output]\nreport = no\nsnapshots = no\n"
PAIRS = "[boundary left]\nperiodic = right\njump = 1\n[boundary bottom]\nperiodic = top\n"
SQUARE = "[region cell]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
CUBE = "[region cell]\nshape = box(0, 0, 0, 1, 1, 1)\nconductivity = 1\n"
WAVE = "exact = sin(2*pi*(x + y) + 1) + 0.7 - x\n"


def flow(summary, name="left"):
    return summary["boundaries"][name]["heat_flow"]


@pytest.mark.parametrize("body, mesh", [
    (SQUARE, "size = 0.1 + 0.15*x*y"), (SQUARE + "velocity = 3, 1\n", "grid = 8, 8"),
])
def test_a_wave_keeps_the_full_order(wgheat, body, mesh):
    """Its level is the mean of `exact`, which `initial` follows."""
    text = f"{body}{WAVE}{PAIRS}[mesh]\n{mesh}\n{QUIET}"
    coarse, fine = (wgheat.run(text, settings=[f"mesh.refine={level}"]) for level in (0, 1))
    assert math.log2(coarse["errors"]["l2"] / fine["errors"]["l2"]) > 2.75
    assert math.log2(coarse["errors"]["h1"] / fine["errors"]["h1"]) > 1.8
    assert fine["regions"]["cell"]["mean"] == approx(0.2, abs=1e-6)
    assert "nothing fixes the level" in fine["notes"][0]


def test_a_cubic_is_exact_between_three_pairs(wgheat):
    text = (f"{CUBE}exact = x*(1 - x)*(1 - 2*x) + y*(1 - y)*(1 - 2*y) - 2*z*(1 - z)*(1 - 2*z) - x\n{PAIRS}"
            "[boundary back]\nperiodic = front\n[mesh]\nsize = 0.5 + 2*(x + y + z)\n"
            f"[method]\ndegree = 3\n{QUIET}")
    assert wgheat.run(text)["errors"]["l2"] < 1e-9


def test_a_shifted_checkerboard_is_refined_across_its_seams(wgheat):
    """Dykhne: the conductivity is the geometric mean. Two of the singular points lie next to a seam."""
    dark = "rectangle(0, 0, 0.02, 0.3) + rectangle(0.52, 0, 1, 0.3) + rectangle(0.02, 0.3, 0.52, 0.8)" \
           " + rectangle(0, 0.8, 0.02, 1) + rectangle(0.52, 0.8, 1, 1)"
    summary = wgheat.run(f"{SQUARE}[region dark]\nshape = {dark}\nconductivity = 9\n{PAIRS}{QUIET}")
    assert abs(flow(summary) - 3) <= summary["accuracy"]["errors"]["boundaries"]["left"]["heat_flow"] <= 0.03
    assert flow(summary, "right") == approx(-flow(summary)) and summary["accuracy"]["passes"] > 1


def test_a_slanted_cell_is_paired_by_segments(wgheat):
    text = ("[region cell]\nshape = polygon(0, 0, 1, 0, 1.4, 1, 0.4, 1)\nconductivity = 2\n"
            "[region spot]\nshape = circle(0.3, 0.3, 0.1)\nconductivity = 2\nsize = 0.03\n"
            "[boundary left]\non = segment(0, 0, 0.4, 1)\nperiodic = segment(1, 0, 1.4, 1)\njump = 1\n"
            "[boundary bottom]\nperiodic = top\njump = 0.4\n[mesh]\nsize = 0.3\n" + QUIET)
    assert flow(wgheat.run(text)) == approx(2, rel=1e-6)


@pytest.mark.parametrize("scheme", ["crank-nicolson", "cvode", "ida"])
def test_a_wave_travels_round_a_ring(wgheat, scheme):
    text = ("[region ring]\nshape = interval(0, 1)\nconductivity = 0.01\nvelocity = 1\n"
            "initial = cos(2*pi*x)\n[boundary left]\nperiodic = right\n"
            f"[time]\nend = 1.5\nscheme = {scheme}\n[probe p]\nat = 0\n{QUIET}")
    assert wgheat.run(text)["probes"]["p"]["final"] == approx(-math.exp(-0.06 * math.pi**2), abs=0.02)


def test_a_heated_channel_is_fully_developed(wgheat):
    """The flow takes away what the plates give, and u = x + 2 y^3 - y^4 - y but for a constant."""
    text = (f"{SQUARE}velocity = 12 * y * (1 - y), 0\n[boundary right]\nperiodic = left\njump = 1\n"
            f"[boundary plates]\non = top, bottom\nflux = 1\n[probe wall]\nat = 0.5, 0\n"
            f"[probe middle]\nat = 0.5, 0.5\n[mesh]\ngrid = 2, 2\n[method]\ndegree = 4\n{QUIET}")
    probes = wgheat.run(text)["probes"]
    assert probes["wall"]["final"] - probes["middle"]["final"] == approx(5 / 16, abs=1e-9)


def test_a_mesh_file_that_matches_is_paired(wgheat, tmp_path):
    nodes = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0.3), (1, 0.30000001), (0.4, 0.5)]
    cells = [(1, 2, 7), (2, 6, 7), (6, 3, 7), (3, 4, 7), (4, 5, 7), (5, 1, 7)]
    (tmp_path / "cell.msh").write_text("\n".join([
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n7",
        *(f"{i} {x} {y} 0" for i, (x, y) in enumerate(nodes, 1)),
        "$EndNodes\n$Elements\n6", *(f"{i} 2 2 1 1 {a} {b} {c}" for i, (a, b, c) in enumerate(cells, 1)),
        "$EndElements\n"]))
    text = f"[mesh]\nfile = cell.msh\n[region *]\nconductivity = 2 + sin(2*pi*(x - y))\n{PAIRS}{QUIET}"
    summary = wgheat.run(text, settings=["accuracy.adapt=yes", "accuracy.tolerance=1e-3"])
    assert flow(summary) == approx((2 + math.sqrt(3)) / 2, rel=1e-3)


@pytest.mark.parametrize("text, line, cause", [
    (SQUARE + "[boundary left]\nperiodic = top", 5, "do not match"),
    (SQUARE + "[boundary left]\nperiodic = left", 5, "paired with itself"),
    (SQUARE + "[boundary left]\nperiodic = rigth", 5, "did you mean 'right'"),
    (SQUARE + "[boundary left]\njump = 1", 5, "without 'periodic'"),
    (SQUARE + PAIRS + "[boundary right]\nvalue = 1", 10, "remove 'value'"),
    (SQUARE + PAIRS + "[boundary all]\nvalue = 1", 5, "other sections take all"),
    (SQUARE + PAIRS + "[method]\nname = pdwg", 5, "does not support periodic"),
    (SQUARE + "source = 1\n" + PAIRS, 6, "add up to 1"),
    (SQUARE + PAIRS + "[problem]\ncoordinates = axisymmetric", 4, "axis"),
    (SQUARE + PAIRS + "[region b]\nshape = rectangle(0.5, 0, 1, 1)\nconductivity = 1\n"
     "[interface cell b]\nconductance = 1", 5, "cannot act across"),
    (SQUARE.replace("1, 1)", "1, 1) - circle(1, 0.5, 0.2)") + PAIRS, 5, "has no twin"),
    (f"[mesh]\nfile = {SCENARIOS / 'pipe.msh'}\n[region *]\nconductivity = 1\n"
     "[boundary bore]\nperiodic = jacket", 6, "do not match"),
])
def test_bad_pairs_are_refused(wgheat, text, line, cause):
    grid = "" if "file" in text or "circle" in text else "[mesh]\ngrid = 2, 2\n"
    message = wgheat.call("run", f"{text}\n{grid}", status=2).stderr
    assert f"case.ini:{line}:" in message and cause in message
