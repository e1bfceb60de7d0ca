"""Steady problems whose difficulty is in the coefficients."""
import math

import numpy as np

from ..analytic import STEFAN_BOLTZMANN
from .numerics import Array, at, integral, largest, smallest
from .problem import (AXISYMMETRIC, Problem, probes, scenario, turned, turned_axes, turned_rectangle,
                      turned_segment, turned_tensor, under)

SIDES = {"left": (-1 + 1j, -1 - 1j), "bottom": (-1 - 1j, 1 - 1j), "right": (1 - 1j, 1 + 1j),
         "top": (1 + 1j, -1 + 1j)}  # of a square, anticlockwise, as complex numbers
SIDES_HELD = "\n".join(f"[boundary {name}]\nvalue = held" for name in SIDES)
ALONG_SIDE = np.linspace(0, 1, 201)


def barrier(start: float, width: float, contrast: float, degrees: float = 0, smooth: bool = False) -> Problem:
    """A formula gives a unit bar a layer that resists `contrast` times more. Resistances add."""
    def resistance(x: float) -> float:
        if smooth:
            return x + contrast * width * math.sqrt(math.pi) / 2 * math.erfc((start - x) / width)
        return x + (contrast - 1) * min(max(x - start, 0), width)

    total, height = resistance(1), 0.5
    edges = np.union1d([0, 1], np.clip(start + width * np.arange(-6, 7), 0, 1))
    places = {"before": start / 2, "after": 0.9}
    truth = {"boundaries.hot.heat_flow": height / total, "boundaries.cold.heat_flow": -height / total,
             **under("regions.bar", minimum=0, maximum=1,
                     mean=1 - integral(np.vectorize(resistance), edges) / total),
             **{f"probes.{name}.final": 1 - resistance(x) / total for name, x in places.items()}}
    law = ("1 / (1 + contrast * exp(-((along - start)/width)^2))" if smooth
           else "if(along > start and along < start + width, 1/contrast, 1)")
    text = scenario(
        turned_axes(degrees), f"""
        [region bar]
        shape = {turned_rectangle(degrees, 0, 0, 1, height)}
        conductivity = {law}
        [boundary hot]
        on = {turned_segment(degrees, 0, 0, 0, height)}
        value = 1
        [boundary cold]
        on = {turned_segment(degrees, 1, 0, 1, height)}
        value = 0
        """, probes({name: turned(degrees, x, 0.2) for name, x in places.items()}),
        start=start, width=width, contrast=contrast)
    return Problem(text, truth, 1)


def inclusion(radius: float, contrast: float, conductance: float = 0) -> Problem:
    """A disc in a unit gradient: outside it u is the real part of z + b / z. The sides are held at that.

    The disc is a region with a contact conductance, or without one just a comparison in the conductivity.
    """
    centre = 0.13 + 0.07j
    apparent = contrast / (1 + contrast / (conductance * radius)) if conductance else contrast
    dipole = radius**2 * (1 - apparent) / (1 + apparent)
    gradient = 2 / (1 + apparent) * apparent / contrast

    def potential(z: complex) -> complex:
        return z - centre + dipole / (z - centre)

    def held(start: complex, end: complex) -> Array:
        return np.array([potential(start + (end - start) * part).real for part in ALONG_SIDE])

    truth = {f"boundaries.{name}.heat_flow": (potential(end) - potential(start)).imag
             for name, (start, end) in SIDES.items()}
    truth |= {"probes.inside.final": gradient * radius / 2,
              "probes.outside.final": potential(centre + (1.2 + 0.3j) * radius).real}
    if conductance:
        truth |= under("regions.disc", minimum=-gradient * radius, maximum=gradient * radius)
    disc = (f"1\n[region disc]\nshape = circle(a, b, R)\nconductivity = {contrast}\n"
            f"[interface plate disc]\nconductance = {conductance}" if conductance
            else f"if(hypot(x - a, y - b) < R, {contrast}, 1)")
    text = scenario("held = (x - a) * (1 + dipole / ((x - a)^2 + (y - b)^2))", SIDES_HELD,
                    f"[region plate]\nshape = rectangle(-1, -1, 1, 1)\nconductivity = {disc}", """
        [probe inside]
        at = a + R/2, b
        [probe outside]
        at = a + 1.2*R, b + 0.3*R
        """, a=centre.real, b=centre.imag, R=radius, dipole=dipole)
    return Problem(text, truth, float(np.ptp([held(*side) for side in SIDES.values()])))


def laminate(anisotropy: float, degrees: float, gap: float) -> Problem:
    """A tensor conductivity, and the field of a line sink at this gap from the right side.

    Stretched to isotropy, u is the logarithm of the distance, and a side takes in the angle that it subtends.
    """
    sink, turn = complex(1 + gap, 0.2), complex(*turned(-degrees, 1, 0))

    def stretched(z: Array) -> Array:
        local = (z - sink) * turn
        return np.asarray(local.real / math.sqrt(anisotropy) + 1j * local.imag)

    def u(z: Array) -> Array:
        return np.asarray(np.log(np.abs(stretched(z))))

    lowest = smallest(lambda y: u(1 + 1j * y), 2 * ALONG_SIDE - 1)
    highest = max(largest(lambda part: u(start + (end - start) * part), ALONG_SIDE)
                  for start, end in SIDES.values())
    truth = {**under("regions.plate", minimum=lowest, maximum=highest),
             "probes.near.final": u(np.array([0.9 + 0.15j]))[0], "probes.centre.final": at(u, 0)}
    for name, side in SIDES.items():
        start, end = stretched(np.array(side))
        truth[f"boundaries.{name}.heat_flow"] = math.sqrt(anisotropy) * float(np.angle(end / start))
    along, across = turned(-degrees, sink.real, sink.imag)
    text = scenario(turned_axes(degrees), f"""
        held = log((along - a)^2 / {anisotropy} + (across - b)^2) / 2
        [region plate]
        shape = rectangle(-1, -1, 1, 1)
        conductivity = {turned_tensor(degrees, anisotropy, 1)}
        """, SIDES_HELD, probes({"near": (0.9, 0.15), "centre": (0, 0)}), a=along, b=across)
    return Problem(text, truth, highest - lowest)


def radiating_pebble(power: float, conductance: float) -> Problem:
    """A heated sphere in a thin shell, with a contact between them, radiates to 300 K. Resistances add."""
    core, outer = 0.025, 0.026
    surface = (300**4 + power / (4 * math.pi * outer**2 * 0.8 * STEFAN_BOLTZMANN))**0.25
    lining = surface + power / (4 * math.pi * 1.5) * (1 / core - 1 / outer)
    rim, rise = lining + power / (4 * math.pi * core**2 * conductance), power / (8 * math.pi * 4 * core)
    truth = {"boundaries.all.heat_flow": -power, "probes.centre.final": rim + rise,
             **under("regions.shell", minimum=surface, maximum=lining),
             **under("regions.core", minimum=rim, maximum=rim + rise, mean=rim + 0.4 * rise)}
    text = scenario(AXISYMMETRIC, f"""
        temperature_unit = kelvin
        [region shell]
        shape = circle(0, 0, {outer}) & rectangle(0, -0.03, 0.03, 0.03)
        conductivity = 1.5
        [region core]
        shape = circle(0, 0, {core}) & rectangle(0, -0.03, 0.03, 0.03)
        conductivity = 4
        source = power / (4/3 * pi * {core}^3)
        [interface core shell]
        conductance = {conductance}
        [boundary all]
        emissivity = 0.8
        ambient = 300
        """, probes({"centre": (0, 0)}), power=power)
    return Problem(text, truth, rim + rise - surface)


def outflow_layer(peclet: float) -> Problem:
    """A flow at unit speed meets a held outlet: u = (exp(Pe x) - 1) / (exp(Pe) - 1)."""
    tail = math.exp(-peclet)
    truth = {"probes.layer.final": (1 / math.e - tail) / (1 - tail),
             "probes.middle.final": (math.sqrt(tail) - tail) / (1 - tail),
             **under("regions.channel", minimum=0, maximum=1, mean=1 / peclet - tail / (1 - tail))}
    return Problem(scenario("""
        [region channel]
        shape = rectangle(0, 0, 1, 0.5)
        conductivity = 1 / peclet
        velocity = 1, 0
        [boundary left]
        value = 0
        [boundary right]
        value = 1
        """, probes({"layer": (1 - 1 / peclet, 0.2), "middle": (0.5, 0.2)}), peclet=peclet), truth, 1)
