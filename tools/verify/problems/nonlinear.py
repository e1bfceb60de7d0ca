"""Half spaces with latent heat or radiation, which no transform makes linear."""
import math

import numpy as np

from ..analytic import STEFAN_BOLTZMANN
from .numerics import Array, gauss, integral, root
from .problem import Problem, probes, scenario, under


def freezing(latent: float, mushy: float) -> Problem:
    """Water at 10 against a wall at -20 gives up its latent heat between 0 and -mushy, as a capacity.

    In each of the three zones u = a + b erf(x / sqrt(4 D t)). The wall's gradient is found by shooting.
    """
    conductivity, capacity, end, height = 1.5, 3e6, 600, 0.02
    reach = math.sqrt(4 * conductivity / capacity * end)
    ratio = math.sqrt(1 + latent / (mushy * capacity))

    def fronts(first: float) -> tuple[float, float, float]:
        """From the first front's place in reaches: du/dx at the wall, the second's place, and du/dx there."""
        wall = (20 - mushy) / (math.sqrt(math.pi) / 2 * math.erf(first))
        slope = wall * math.exp(-first**2)
        second = root(lambda x: min(tail(slope, first, x, ratio), 2 * mushy) - mushy, first, first + 10)
        return wall, second, slope * math.exp(ratio**2 * (first**2 - second**2))

    def tail(slope: float, start: float, x: float, rate: float) -> float:
        """The rise of u from `start` to x, where du/dx falls as exp(-(rate x)^2)."""
        return (slope * math.sqrt(math.pi) / (2 * rate) * math.exp((rate * start)**2)
                * (math.erfc(rate * start) - math.erfc(rate * x)))

    def far_value(first: float) -> float:
        _, second, slope = fronts(first)
        return tail(slope, second, math.inf, 1)

    # Beyond `farthest` the mushy zone would have no end.
    farthest = root(lambda x: tail((20 - mushy) * math.exp(-x * x) / (math.sqrt(math.pi) / 2 * math.erf(x)),
                                   x, math.inf, ratio) - 1.0001 * mushy, 0.05, 1.5)
    first = root(lambda x: far_value(x) - 10, 0.05, farthest)
    wall, second, slope = fronts(first)
    flow = -conductivity * wall / reach * height
    truth = {"probes.ice.final": -20 + tail(wall, 0, 0.7 * first, 1),
             "probes.water.final": tail(slope, second, 1.5 * second, 1),
             **under("boundaries.left", heat_flow=flow, heat=2 * end * flow),
             **under("regions.water", minimum=-20, maximum=10, peak=10)}
    text = scenario(
        f"""
        [region water]
        shape = rectangle(0, 0, {round(5 * reach, 2)}, {height})
        conductivity = {conductivity}
        capacity = {capacity:g} + latent / mushy * (u > -mushy and u < 0)
        initial = 10
        [boundary left]
        value = -20
        [time]
        end = {end}
        """, probes({"ice": (0.7 * first * reach, 0.01), "water": (1.5 * second * reach, 0.01)}),
        latent=latent, mushy=mushy)
    return Problem(text, truth, 30)


def radiating_slab(hot: float, end: float) -> Problem:
    """A thick slab radiates to 300 K. Its surface obeys Abel's equation, and is smooth in r = sqrt(t / end):

    u(r) = hot - 2 r sqrt(end / (pi k c)) (the integral of q(r sin a) sin a over a quarter turn).
    """
    conductivity, capacity, height, radiance = 1.2, 2e6, 0.02, 0.9 * STEFAN_BOLTZMANN
    degrees = np.arange(48)

    def chebyshev(r: Array) -> Array:
        return np.asarray(np.cos(np.arccos(2 * r - 1)[..., None] * degrees))

    nodes = (1 + np.cos(math.pi * degrees / degrees[-1])) / 2
    fit = np.linalg.inv(chebyshev(nodes))
    angles, weights = gauss([0, math.pi / 2], 80)
    abel = (2 * math.sqrt(end / (math.pi * conductivity * capacity)) * nodes[:, None]
            * ((weights * np.sin(angles)) @ chebyshev(np.outer(nodes, np.sin(angles)))) @ fit)
    u = np.full(len(nodes), float(hot))
    for _ in range(20):
        u -= np.linalg.solve(np.eye(len(u)) + abel * 4 * radiance * u**3,
                             u - hot + abel @ (radiance * (u**4 - 300**4)))
    flux = radiance * (u**4 - 300**4)
    heat = -height * end * integral(lambda r: 2 * r * (chebyshev(r) @ (fit @ flux)), np.linspace(0, 1, 9))
    depth = round(10 * math.sqrt(conductivity / capacity * end), 3)
    truth = {"probes.surface.final": u[0], **under("boundaries.left", heat=heat, heat_flow=-height * flux[0]),
             **under("regions.glass", minimum=u[0], peak=hot, mean=hot + heat / (capacity * depth * height))}
    text = scenario(f"""
        [problem]
        temperature_unit = kelvin
        [region glass]
        shape = rectangle(0, 0, {depth}, {height})
        conductivity = {conductivity}
        capacity = {capacity:g}
        initial = {hot}
        [boundary left]
        emissivity = 0.9
        ambient = 300
        [time]
        end = {end}
        """, probes({"surface": (0, 0.007)}))
    return Problem(text, truth, hot - u[0])
