"""The references and the scoring behind docs/accuracy-measured.md, against closed forms."""
import math

import numpy as np
import pytest

from verify import analytic
from verify.problems import numerics
from verify.problems.beams import focus
from verify.problems.contacts import touch
from verify.problems.layered import CYLINDER, SPHERE, WALL, Body, Face, Layer
from verify.problems.nonlinear import freezing
from verify.problems.problem import Problem
from verify.trials import Trial, compare


@pytest.mark.parametrize("shape, root, weight", [(WALL, math.pi / 2, 2), (CYLINDER, 2.404825557695773, 4),
                                                 (SPHERE, math.pi, 6)])
def test_a_late_quench_has_only_its_first_mode(shape, root, weight):
    body = Body(shape, [Layer(1, 1, 1, initial=1)], outer=Face(math.inf))
    assert body.mean(0, 1) == pytest.approx(weight / root**2 * math.exp(-root**2), abs=1e-10)


def test_layered_sphere_agrees_with_the_scalar_transform():
    blood = 1060 * 3770
    body = Body(SPHERE, [Layer(0.005, 0.558, 1030 * 3852, source=4e5, cooling=0.0063 * blood),
                         Layer(0.025, 0.51, 1085 * 3800, cooling=0.0027 * blood)], outer=Face(math.inf))
    assert 37 + body.value(1, 0.008, 300) == pytest.approx(analytic.heated_sphere(0.008), abs=1e-9)


def test_half_spaces_meet_at_the_mean_by_effusivity():
    skin, steel = math.sqrt(0.37 * 3.9e6), math.sqrt(45 * 3.7e6)
    contact = (34 * skin + 52 * steel) / (skin + steel)
    truth = touch(52, 1).truth
    assert truth["regions.skin.peak"] == pytest.approx(contact, abs=1e-8)
    assert truth["probes.contact.cem43"] == pytest.approx(2**(contact - 43) / 60, rel=1e-7)


def test_dose_of_a_ramp_through_the_kink():
    exact = ((1 - 4**-6) / math.log(4) + (2**4 - 1) / math.log(2)) / 60
    assert numerics.cem43(lambda times: 37 + times, [0, 10]) == pytest.approx(exact, rel=1e-10)


def test_a_plane_focus_rises_as_a_logarithm():
    rise = 1e6 * 0.003**2 / (4 * 0.5) * np.log1p(4 * 0.5 / 3.8e6 * 10 / 0.003**2)
    truth = focus("planar", 1e6, 0.003, 10, 20).truth
    assert truth["regions.tissue.peak"] == pytest.approx(37 + rise, abs=1e-9)


def test_freezing_without_latent_heat_is_an_error_function():
    flow = -0.02 * 30 * math.sqrt(1.5 * 3e6 / (math.pi * 600))
    assert freezing(0, 4).truth["boundaries.left.heat_flow"] == pytest.approx(flow, rel=1e-9)


@pytest.mark.parametrize("key, value, ratio", [("probes.p.final", 40.3, 3), ("probes.p.cem43", 130, 3),
                                               ("probes.q.cem43", 0.05, 0), ("boundaries.b.heat", 1.5, 1)])
def test_errors_are_measured_against_their_own_scales(key, value, ratio):
    problem = Problem("", {"probes.p.final": 40, "probes.p.cem43": 100, "probes.q.cem43": 0.01,
                           "boundaries.b.heat": 1}, span=10)
    group, name, last = key.split(".")
    summary = {group: {name: {last: value}}, "energy": {"stored": -50, "source_flow": 1e3},
               "accuracy": {"met": True}}
    trial = Trial("", 0.01, summary, [compare(key, problem, summary, 0.01)], 0, "")
    assert trial.worst == pytest.approx(ratio)
    assert trial.is_silent_miss == (ratio > 2)
    assert not trial.comparisons[0].is_within_bar
