"""`partition`, and laws that read u_a and u_b, against closed forms."""
import math

import pytest
from pytest import approx

QUIET = "[output]\nreport = no\nsnapshots = no\n"


def wall(law, more=""):
    """Two unit layers of conductivity 1 and 0.5, with probes on both sides of their contact."""
    return ("[region a]\nshape = interval(0, 1)\nconductivity = 1\n"
            "[region b]\nshape = interval(1, 2)\nconductivity = 0.5\n"
            f"[interface a b]\n{law}\n[probe a]\nat = 1\nregion = a\n[probe b]\nat = 1\nregion = b\n"
            f"{QUIET}{more}")


HELD = "[boundary left]\nvalue = 1\n[boundary right]\nvalue = 0\n"


def sides(summary):
    return summary["probes"]["a"]["final"], summary["probes"]["b"]["final"]


@pytest.mark.parametrize("law, residuals", [
    ("partition = 1e-6", lambda a, b: (a * 1e6 - b, 1 - a - b / 2)),
    ("partition = 3\njump = 0.1", lambda a, b: (a - 3 * b - 0.1, 1 - a - b / 2)),
    ("partition = 3\nconductance = 2", lambda a, b: (2 * (a - 3 * b) - b / 2, 1 - a - b / 2)),
    ("partition = 0.2\nflux_jump = -50 * u_a * u_b", lambda a, b: (a - b / 5, 1 - a - b / 2 - 50 * a * b)),
    ("partition = 0.2\nflux_jump = -1e4 * u_a", lambda a, b: (a - b / 5, 1 - a - b / 2 - 1e4 * a)),
    ("conductance = 3 * abs(u_a - u_b)^0.25", lambda a, b: (3 * (a - b)**1.25 - b / 2, 1 - a - b / 2)),
    ("partition = 2\nconductance = 1 + 5 * u_a^3\nflux_jump = u_b / 3",
     lambda a, b: ((1 + 5 * a**3) * (a - 2 * b) + b / 6 - b / 2, 1 - a + b / 3 - b / 2)),
])
def test_a_wall_obeys_its_law(wgheat, law, residuals):
    summary = wgheat.run(wall(law, HELD))
    assert residuals(*sides(summary)) == approx((0, 0), abs=1e-6)
    assert summary["accuracy"]["met"] and abs(summary["energy"]["imbalance"]) < 1e-7


def test_an_override_may_name_the_sides_in_the_other_order(wgheat):
    forward = wgheat.run(wall("partition = 4\nconductance = 1 + u_a", HELD))
    backward = wgheat.run(wall("", HELD), settings=["interface.b a.partition=1/4",
                                                    "interface.b a.conductance=4 + 4*u_b"])
    assert sides(backward) == approx(sides(forward), rel=1e-8)


def test_a_parameter_wins_over_a_side(wgheat):
    summary = wgheat.run(wall("conductance = u_a", HELD + "[parameters]\nU_A = 2\n"))
    assert summary["boundaries"]["left"]["heat_flow"] == approx(1 / 3.5)


@pytest.mark.parametrize("scheme", ["crank-nicolson", "sdirk4", "cvode", "ida"])
@pytest.mark.parametrize("ratio", [0.1, 10])
def test_two_half_spaces_share_at_once(wgheat, scheme, ratio):
    """Their contact has a constant value, and neither side passes its bound, which sets no false peak."""
    summary = wgheat.run(wall(f"partition = {ratio}", f"[time]\nend = 0.01\nscheme = {scheme}\n"),
                         settings=["region.a.initial=1"])
    b = 1 / (ratio + math.sqrt(0.5))
    assert sides(summary) == approx((ratio * b, b), rel=5e-3)
    assert summary["regions"]["a"]["peak"] == approx(1, abs=0.01)
    assert summary["regions"]["b"]["mean"] == approx(2 * b * math.sqrt(0.005 / math.pi), rel=5e-3)
    assert summary["regions"]["a"]["mean"] + summary["regions"]["b"]["mean"] == approx(1, abs=1e-7)


def test_an_inclusion_keeps_the_full_order(wgheat):
    """No datum is derived: the solution is Maxwell's for the conductivities solubility * k."""
    text = ("[parameters]\nratio = 3 * 2\nB = (1 - ratio) / (1 + ratio)\n"
            "[region out]\nshape = rectangle(-1, -1, 1, 1)\nconductivity = 1\nsource = 0\n"
            "exact = x * (1 + B * 0.25 / (x^2 + y^2))\n"
            "[region in]\nshape = circle(0, 0, 0.5)\nconductivity = 2\nsource = 0\nexact = 3 * (1 + B) * x\n"
            "[interface in out]\npartition = 3\njump = 0\nflux_jump = 0\n[mesh]\nsize = 0.2\n" + QUIET)
    coarse, fine = (wgheat.run(text, settings=[f"mesh.refine={level}"])["errors"] for level in (0, 1))
    assert math.log2(coarse["l2"] / fine["l2"]) == approx(3, abs=0.25)
    assert math.log2(coarse["h1"] / fine["h1"]) == approx(2, abs=0.2)


JUNCTION = """[region a]
shape = rectangle(0, 0, 1, 1)
conductivity = 1
{a}
[region b]
shape = rectangle(0.5, 0, 1, 1)
conductivity = 5
{b}
[region c]
shape = rectangle(0.5, 0.5, 1, 1)
conductivity = 0.3
{c}
[interface a b]
partition = 2
[interface c b]
partition = 6
[mesh]
grid = 4, 4
""" + QUIET


def test_three_regions_come_to_rest_in_their_ratios(wgheat):
    text = JUNCTION.format(a="initial = 1", b="", c="") + "[interface c a]\npartition = 3\nconductance = 4\n"
    regions = wgheat.run(text + "[time]\nend = 30\nsteps = 30\nscheme = sdirk4\n")["regions"]
    b = 0.5 / (0.5 * 2 + 0.25 + 0.25 * 6)
    assert [regions[name]["mean"] for name in "abc"] == approx([2 * b, b, 6 * b], rel=1e-6)


def test_derived_data_respect_the_laws(wgheat):
    text = JUNCTION.format(a="exact = 2 + sin(x + 2*y)", b="exact = exp(x*y)", c="exact = 3 + cos(x - y)")
    text += "[interface c a]\npartition = 3\nconductance = 4 + u_a^2 + u_b\n"
    coarse, fine = (wgheat.run(text, settings=[f"mesh.refine={level}"])["errors"] for level in (0, 1))
    assert math.log2(coarse["l2"] / fine["l2"]) == approx(3, abs=0.2)
    assert math.log2(coarse["h1"] / fine["h1"]) == approx(2, abs=0.2)


@pytest.mark.parametrize("text, line, cause", [
    (wall("partition = 0", HELD), 8, "must be positive"),
    (wall("partition = 1 + x", HELD), 8, "must be a constant"),
    (wall("jump = u_a", HELD), 8, "cannot use u_a or u_b"),
    (JUNCTION.format(a="", b="", c="reaction = 1"), 16, "inconsistent"),
    (JUNCTION.format(a="", b="", c="reaction = 1") + "[method]\nname = pdwg\n", 14, "a partition"),
])
def test_bad_laws_are_refused(wgheat, text, line, cause):
    message = wgheat.call("check", text, status=2).stderr
    assert f"case.ini:{line}:" in message and cause in message
