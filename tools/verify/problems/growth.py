"""Heating that grows with u, so that early errors grow too; and heating that starts just before the end."""
import math

from .problem import Problem, probes, scenario, under


def runaway(gain: float, end: float) -> Problem:
    """A spot in a square with cold walls. By the end only its slowest mode counts."""
    width = 0.05
    top = 4 * math.pi * width**2 * math.exp((gain - 2 * math.pi**2) * end - (math.pi * width)**2 / 2)
    text = scenario(f"""
        [region plate]
        shape = rectangle(0, 0, 1, 1)
        conductivity = 1
        reaction = -gain
        initial = exp(-((x - 0.5)^2 + (y - 0.5)^2) / {width}^2)
        [boundary all]
        value = 0
        [time]
        end = {end}
        """, probes({"side": (0.25, 0.5)}), gain=gain)
    truth = {"probes.side.final": top / math.sqrt(2), "boundaries.all.heat_flow": -8 * top,
             **under("regions.plate", peak=top, mean=4 * top / math.pi**2)}
    return Problem(text, truth, top)


def ignition(seed: float, end: float) -> Problem:
    """A uniform body that follows the logistic curve."""
    final = 1 / (1 + (1 / seed - 1) * math.exp(-end))
    text = scenario(f"""
        [region batch]
        shape = rectangle(0, 0, 1, 1)
        conductivity = 1
        source = u * (1 - u)
        initial = seed
        [time]
        end = {end}
        """, probes({"middle": (0.5, 0.5)}), seed=seed)
    return Problem(text, {"probes.middle.final": final, "energy.stored": final - seed}, final - seed)


def late_flux(duration: float, end: float) -> Problem:
    """A half space under a constant flux, for the last moments of a long run."""
    conductivity, capacity, flux = 0.5, 4e6, 1e4
    rise = 2 * flux * math.sqrt(duration / (math.pi * conductivity * capacity))
    text = scenario(f"""
        [region skin]
        shape = rectangle(0, 0, 0.02, 0.005)
        conductivity = {conductivity}
        capacity = {capacity:g}
        [boundary left]
        flux = {flux:g} * (t > {end} - duration)
        [time]
        end = {end}
        """, probes({"surface": (0, 0.002)}), duration=duration)
    return Problem(text, {"probes.surface.final": rise, "regions.skin.peak": rise}, rise)
