"""Partitions, laws of two sides, walls named by a condition, periodic cells and heats of given total."""
import math

import numpy as np

from .layered import SPHERE, Body, Face, Layer
from .problem import AXISYMMETRIC, Problem, probes, scenario, under

PERIODIC_CELL = """
    [boundary left]
    periodic = right
    jump = 1
    [boundary bottom]
    periodic = top
    """


def bead(ratio: float, end: float, drawn_in_plane: bool = False) -> Problem:
    """Release through a coat. The references are for u / solubility, which is continuous."""
    radius, thickness = 0.5e-3, 40e-6
    body = Body(SPHERE, [Layer(radius, 1e-10, 1, initial=1), Layer(thickness, 2e-12 / ratio, 1 / ratio)],
                outer=Face(math.inf))
    outer = body.edges[2]
    contact = 1 / (ratio + math.sqrt(2e-12 / 1e-10))  # in the coat, at the first instant
    truth = {"probes.centre.final": body.value(0, 0, end), "regions.core.mean": body.mean(0, end),
             "regions.coat.mean": body.mean(1, end) / ratio,
             "regions.coat.maximum": body.value(1, radius, end) / ratio,
             "boundaries.bath.heat_flow": -body.flow(1, outer, end)}
    shapes = [f"circle(0, 0, {r:g}) & rectangle(0, -1e-3, 1e-3, 1e-3)" if drawn_in_plane
              else f"interval(0, {r:g})" for r in (outer, radius)]
    text = scenario(AXISYMMETRIC if drawn_in_plane else "[problem]\ncoordinates = spherical", f"""
        [region coat]
        shape = {shapes[0]}
        conductivity = 2e-12
        [region core]
        shape = {shapes[1]}
        conductivity = 1e-10
        initial = 1
        [interface core coat]
        partition = {ratio}
        [boundary bath]
        on = all
        value = 0
        [time]
        end = {end}
        """, probes({"centre": (0, 0) if drawn_in_plane else (0,)}))
    return Problem(text, truth, max(1, contact))


def soluble_checkerboard(ratio: float) -> Problem:
    """Four squares meet at a point. For u / solubility it is Keller's checkerboard of 1 and `ratio`."""
    text = scenario(f"""
        [region light]
        shape = rectangle(0, 0, 1, 1)
        conductivity = 1
        [region dark]
        shape = rectangle(0, 0, 0.5, 0.5) + rectangle(0.5, 0.5, 1, 1)
        conductivity = 1
        [interface dark light]
        partition = {ratio}
        [boundary left]
        value = if(y < 0.5, {ratio}, 1)
        [boundary right]
        value = 0
        """)
    return Problem(text, {"boundaries.left.heat_flow": math.sqrt(ratio), "maximum": max(1, ratio)},
                   max(1, ratio))


def radiating_gap(hot: float) -> Problem:
    """A rod in a tube, with a gap that radiates and conducts. The flow is found by bisection."""
    low, high = 0.0, 1e7
    for _ in range(80):
        flow = (low + high) / 2
        inner = hot - flow * math.log(0.02 / 0.01) / (2 * math.pi * 3)
        outer = 300 + flow * math.log(0.03 / 0.02) / (2 * math.pi * 1.5)
        crossing = 2 * math.pi * 0.02 * (4e-8 * (max(inner, 0)**4 - outer**4) + 10 * (inner - outer))
        low, high = (flow, high) if crossing > flow else (low, flow)
    text = scenario(f"""
        [problem]
        temperature_unit = kelvin
        [region tube]
        shape = circle(0, 0, 0.03) - circle(0, 0, 0.01)
        conductivity = 1.5
        [region rod]
        shape = circle(0, 0, 0.02) - circle(0, 0, 0.01)
        conductivity = 3
        [interface rod tube]
        conductance = 10 + 4e-8 * (u_a^2 + u_b^2) * (u_a + u_b)
        [boundary all]
        value = 300
        [boundary bore]
        on = all
        where = hypot(x, y) < 0.015
        value = {hot}
        """)
    return Problem(text, {"boundaries.bore.heat_flow": flow, "regions.rod.minimum": inner,
                          "regions.tube.maximum": outer}, hot - 300)


def heated_strip(width: float, centre: float) -> Problem:
    """A power enters through a strip on top of the unit square, whose bottom is held. A cosine series."""
    k = np.pi * np.arange(1, 400001)
    amplitudes = 2 * np.cos(k * centre) * np.sinc(k * width / 2 / np.pi) * np.tanh(k) / k

    def on_top(x: float) -> float:
        return float(1 + amplitudes @ np.cos(k * x))

    text = scenario(f"""
        [region plate]
        shape = rectangle(0, 0, 1, 1)
        conductivity = 1
        [boundary bottom]
        value = 0
        [boundary strip]
        on = top
        where = abs(x - {centre}) < {width / 2}
        power = 1
        """, probes({"middle": (centre, 1), "corner": (0, 1)}))
    truth = {"probes.middle.final": on_top(centre), "probes.corner.final": on_top(0),
             "regions.plate.mean": 0.5}
    return Problem(text, truth, on_top(centre))


def heated_disc(radius: float) -> Problem:
    """A unit flux on a disc in the middle of the unit cube's back, whose front is held. A double series."""
    k = 2 * np.pi * np.arange(-600, 601)
    waves = np.hypot(k[:, None], k[None, :])
    waves = waves[(waves > 0) & (waves < k[-1])]
    lengths, counts = np.unique(waves, return_counts=True)
    angles = (np.arange(2048) + 0.5) * np.pi / 2048
    bessel = np.array([np.cos(angles - radius * length * np.sin(angles)).mean() for length in lengths])
    taper = np.exp(-36 * (lengths / k[-1])**8)  # u is smooth at the centre, so a filter speeds the sum
    area = math.pi * radius**2
    centre = area * (1 + float(np.sum(counts * taper * 2 * bessel / (radius * lengths) * np.tanh(lengths)
                                      / lengths)))
    text = scenario(f"""
        [region block]
        shape = box(0, 0, 0, 1, 1, 1)
        conductivity = 1
        [boundary front]
        value = 0
        [boundary disc]
        on = back
        where = hypot(x - 0.5, y - 0.5) < {radius}
        flux = 1
        """, probes({"centre": (0.5, 0.5, 1)}))
    truth = {"probes.centre.final": centre, "boundaries.disc.heat_flow": area, "regions.block.mean": area / 2}
    return Problem(text, truth, centre)


def fibres(contrast: float, radius: float, centre: float) -> Problem:
    """A square lattice, by Rayleigh's series as Perrins, McKenzie and McPhedran give it."""
    share, t = math.pi * radius**2, (1 + contrast) / (1 - contrast)
    conductivity = 1 - 2 * share / (t + share - 0.305827 * share**4 * t / (t * t - 1.402958 * share**8)
                                    - 0.013362 * share**8 / t)
    circles = " + ".join(f"circle({centre + shift:g}, 0.5, {radius})" for shift in (0, 1)
                         if centre + shift - radius < 1)
    text = scenario(f"""
        [region matrix]
        shape = rectangle(0, 0, 1, 1)
        conductivity = 1
        [region fibre]
        shape = ({circles}) & rectangle(0, 0, 1, 1)
        conductivity = {contrast}
        """, PERIODIC_CELL)
    return Problem(text, {"boundaries.left.heat_flow": conductivity}, 1)


def periodic_laminate(amplitude: float) -> Problem:
    """At 45 degrees its conductivities are the arithmetic and the harmonic mean."""
    across = math.sqrt(1 - amplitude**2)
    text = scenario(f"""
        [region plate]
        shape = rectangle(0, 0, 1, 1)
        conductivity = 1 + {amplitude} * sin(2 * pi * (x + y))
        """, PERIODIC_CELL)
    return Problem(text, {"boundaries.left.heat_flow": (1 + across) / 2,
                          "boundaries.bottom.heat_flow": (across - 1) / 2}, 1)


def sediment(peclet: float) -> Problem:
    """A drift between closed walls has come to rest in an exponential."""
    top = peclet / (1 - math.exp(-peclet))
    text = scenario(f"""
        [region slab]
        shape = rectangle(0, 0, 1, 0.2)
        conductivity = 1
        velocity = -{peclet}, 0
        initial = 1
        [boundary all]
        total_flux = 0
        [time]
        end = {min(3, 12 / peclet)}
        """, probes({"near": (1 / peclet, 0.1)}))
    return Problem(text, {"probes.near.final": top / math.e,
                          **under("regions.slab", maximum=top, minimum=top * math.exp(-peclet))}, top)
