"""The faces of curved solids are polynomials. Their error is slight on a chosen mesh, and counted on any."""
import math

import pytest

from driver import leaves

# u = (1 - r^2) / 6 is a polynomial, so nothing but the faces is in error, and no cell is refined.
BALL = """
[region ball]
shape = sphere(0.1, 0.2, 0.3, 1)
conductivity = 1
source = 1
[boundary all]
value = 0
[probe p]
at = 0.1, 0.2, 0.8
[output]
snapshots = no
report = no
"""
VOLUME = 4 * math.pi / 3
TRUE = {"regions.ball.measure": VOLUME, "boundaries.all.heat_flow": -VOLUME, "probes.p.final": 0.125,
        "regions.ball.mean": 1 / 15}

# The volume between two spheres is far more sensitive to their faces than that within either.
SHELL = """
[region shell]
shape = sphere(0, 0, 0, 1) - sphere(0, 0, 0, 0.9)
conductivity = 1
[boundary all]
value = 1
[output]
snapshots = no
report = no
"""


def test_a_chosen_mesh_follows_a_sphere_within_its_bars(wgheat):
    found = dict(leaves(wgheat.run(BALL, settings=["accuracy.tolerance=1e-5"])))
    assert found["accuracy.met"]
    for key, true in TRUE.items():
        assert abs(found[key] - true) <= found[f"accuracy.errors.{key}"] <= 1e-5 * abs(true), key


def test_a_chosen_mesh_holds_the_volume_of_a_shell(wgheat):
    found = dict(leaves(wgheat.run(SHELL, settings=["method.degree=1", "accuracy.tolerance=1e-4"])))
    error = abs(found["regions.shell.measure"] - VOLUME * (1 - 0.9**3))
    assert error <= found["accuracy.errors.regions.shell.measure"] <= 2e-6


@pytest.mark.parametrize("tolerance, met", [(1e-2, True), (1e-4, False)])
def test_a_given_mesh_answers_for_its_faces(wgheat, tolerance, met):
    settings = ["mesh.size=0.6", "method.degree=3", f"accuracy.tolerance={tolerance}"]
    summary = wgheat.run(BALL, settings=settings)
    assert (abs(summary["regions"]["ball"]["measure"] / VOLUME - 1) < tolerance) == met
    assert summary["accuracy"]["met"] == met
    assert ("follow a curved surface only roughly" in " ".join(summary["accuracy"]["causes"])) != met


@pytest.mark.parametrize("degree", [4, 5, 6])
def test_high_degrees_reproduce_their_polynomials(wgheat, degree):
    exact = f"(x + 2*y - z)^{degree} + x*y*z^{degree - 2}"
    summary = wgheat.run(f"""
[region block]
shape = box(0, 0, 0, 0.5, 0.5, 0.5)
conductivity = 2
exact = {exact}
""", settings=["mesh.size=1", f"method.degree={degree}", "output.report=no"])
    assert summary["errors"]["l2"] < 1e-11


def test_an_ellipsoid_has_its_volume_and_its_solution(wgheat):
    shape = "region.ball.shape=ellipsoid(0.1, 0.2, 0.3, 2, 1.5, 1)"
    found = dict(leaves(wgheat.run(BALL, settings=[shape, "mesh.size=1", "method.degree=2"])))
    true = {"regions.ball.measure": 3 * VOLUME, "probes.p.final": 0.75 / (2 * (1 / 4 + 1 / 2.25 + 1))}
    for key, value in true.items():
        assert found[key] == pytest.approx(value, rel=2e-3), key


@pytest.mark.parametrize("shape, volume", [
    ("cone(0, 0, 0, 1, 2, 2, 3, 0)", 9 * math.pi),
    ("cone(0, 0, 0, 0, 0, 3, 0.5, 1)", 1.75 * math.pi),
    ("ellipsoid(0, 0, 0, 1, 1, 2) & box(-3, -3, 0, 3, 3, 3)", VOLUME),
])
def test_cones_and_ellipsoids_have_their_volumes(wgheat, shape, volume):
    summary = wgheat.run(SHELL, settings=[f"region.shell.shape={shape}", "mesh.size=2", "method.degree=1"])
    assert summary["regions"]["shell"]["measure"] == pytest.approx(volume, rel=2e-3)


@pytest.mark.parametrize("shape, cause", [
    ("cone(0, 0, 0, 0, 0, 1, 0, 0)", "needs positive radii"),
    ("cone(0, 0, 0, 0, 0, 1, 1, -0.5)", "needs positive radii"),
    ("cone(0, 0, 1, 0, 0, 1, 1, 0)", "has no length"),
    ("ellipsoid(0, 0, 0, 1, 0, 1)", "needs positive semi-axes"),
])
def test_bad_cones_and_ellipsoids_are_named(wgheat, shape, cause):
    assert cause in wgheat.call("check", SHELL, settings=[f"region.shell.shape={shape}"], status=2).stderr


def test_a_smooth_solid_takes_a_higher_degree(wgheat):
    """u = sinh(4 r) / (r sinh 4)"""
    summary = wgheat.run(BALL, settings=["region.ball.source=0", "region.ball.reaction=16",
                                         "boundary.all.value=1", "accuracy.tolerance=1e-3"])
    assert summary["degree"] > 3 and summary["accuracy"]["met"]
    assert summary["probes"]["p"]["final"] == pytest.approx(2 * math.sinh(2) / math.sinh(4), abs=1e-3)
    assert summary["minimum"] == pytest.approx(4 / math.sinh(4), abs=1e-3)
    flow = 4 * math.pi * (4 / math.tanh(4) - 1)
    assert summary["boundaries"]["all"]["heat_flow"] == pytest.approx(flow, rel=1e-3)


@pytest.mark.parametrize("conductivity", ["1", "1 + u^2"])
def test_ida_follows_a_solid_through_its_time_scales(wgheat, conductivity):
    summary = wgheat.run(f"""
[region block]
shape = box(0, 0, 0, 1, 1, 1)
conductivity = {conductivity}
exact = (x + y * z) * (2 - exp(-40 * t) - exp(-t)) / 4
[time]
end = 2
steps = 4
scheme = ida
tolerance = 1e-6
""", settings=["mesh.size=1", "method.degree=3", "output.report=no", "output.snapshots=no"])
    assert summary["errors"]["l2"] < (1e-6 if conductivity == "1" else 1e-4)
    assert summary["factorizations"] < summary["adaptive"]["internal_steps"] / 5
