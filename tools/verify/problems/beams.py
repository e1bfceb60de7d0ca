"""Gaussian sources far from any wall, from Green's function: a width w spreads to sqrt(w^2 + 4 D age)."""
import math
from typing import NamedTuple, Sequence

import numpy as np

from .layered import WALL, Body, Face, Layer
from .numerics import (Array, Curve, at, cem43, gauss, graded, integral, largest, lesion_edge, scaled_erfc,
                       unit_gauss)
from .problem import AXISYMMETRIC, BLOOD, BLOOD_CAPACITY, Problem, numbers, probes, scenario, under

FAR = 4.6  # in widths: a Gaussian has fallen below 1e-9
CONDUCTIVITY, CAPACITY = 0.5, 3.8e6
DIFFUSIVITY = CONDUCTIVITY / CAPACITY


class Focus(NamedTuple):
    """A source in tissue at 37, which is on for the time `on` from each start."""
    power: float
    widths: Sequence[float]
    perfusion: float
    starts: Sequence[float]
    on: float

    @property
    def decay(self) -> float:
        return self.perfusion * BLOOD_CAPACITY / CAPACITY

    def history(self, point: Sequence[float]) -> Curve:
        """The integral over the ages of the heat is taken in log(age + the time to spread)."""
        spread = min(self.widths)**2 / (4 * DIFFUSIVITY)
        nodes, weights = unit_gauss(20)

        def u(times: Array) -> Array:
            oldest = times[:, None, None] - np.array(self.starts)[:, None]
            low, high = (np.log1p(np.maximum(age, 0) / spread) for age in (oldest - self.on, oldest))
            ages = spread * np.expm1(low + (high - low) * nodes)
            exponent, dilution = self.decay * ages, np.ones(ages.shape)
            for x, width in zip(point, self.widths):
                square = width**2 + 4 * DIFFUSIVITY * ages
                exponent, dilution = exponent + x * x / square, dilution * width**2 / square
            rates = np.exp(-exponent) * np.sqrt(dilution) * (ages + spread) * (high - low)
            return np.asarray(37 + self.power / CAPACITY * (rates @ weights).sum(-1))
        return u

    def switches(self, end: float) -> list[float]:
        return sorted({*self.starts, *(start + self.on for start in self.starts), end})

    def dose(self, point: Sequence[float], end: float) -> float:
        return cem43(self.history(point), self.switches(end))

    def stored(self, end: float) -> float:
        kept = sum(integral(lambda t: np.exp(-self.decay * (end - t)), [start, start + self.on])
                   for start in self.starts)
        return self.power * math.prod(math.sqrt(math.pi) * width for width in self.widths) * kept

    def lesion(self, end: float) -> float:
        """Of a round focus in 2D, or of one in 3D that is round about its last axis."""
        def edge(cos: float) -> float:
            ray = np.array([math.sqrt(1 - cos * cos), 0, cos])[:len(self.widths)] * self.widths
            return lesion_edge(lambda r: self.dose(list(r * ray), end), 0, 3)

        if len(self.widths) == 2:
            return math.pi * math.prod(self.widths) * edge(0)**2
        cosines, weights = gauss([-1, 1], 12)
        mean_cube = float(weights[6:] @ [edge(cos)**3 for cos in cosines[6:]])
        return 4 / 3 * math.pi * math.prod(self.widths) * mean_cube


def focus(space: str, power: float, width: float, on: float, end: float, length: float = 0,
          perfusion: float = 0, bursts: int = 1, period: float = 0, offset: float = 0) -> Problem:
    """In the space "planar", "axisymmetric" or "solid". The offset is along the last axis."""
    widths = [width] * 2 if space == "planar" else [width, width, length]
    beam = Focus(power, widths, perfusion, [i * period for i in range(bursts)], on)
    half = math.ceil(100 * (FAR * math.sqrt(max(widths)**2 + 4 * DIFFUSIVITY * end) + abs(offset))) / 100
    shape, exponent, volume = {
        "planar": ("rectangle(-L, -L, L, L)", "(x^2 + (y - offset)^2)/w^2", 4 * half**2),
        "axisymmetric": ("rectangle(0, -L, L, L)", f"(x/w)^2 + ((y - offset)/{length})^2",
                         2 * math.pi * half**3),
        "solid": ("box(-L, -L, -L, L, L, L)", f"(x^2 + y^2)/w^2 + ((z - offset)/{length})^2",
                  8 * half**3)}[space]
    places, last_off = {"focus": 0, "side": 1.2 * width}, beam.starts[-1] + on
    truth = under("energy", source_heat=beam.stored(end), stored=beam.stored(end))
    for name, x in places.items():
        history = beam.history([x, 0, 0])
        truth |= under(f"probes.{name}", final=at(history, end), cem43=beam.dose([x, 0, 0], end),
                       maximum=largest(history, graded(last_off, end)))
    peak, dose = truth["probes.focus.maximum"], truth["probes.focus.cem43"]
    truth |= under("regions.tissue", peak=peak, cem43=dose, maximum=truth["probes.focus.final"], minimum=37,
                   mean=37 + beam.stored(end) / (CAPACITY * volume))
    if dose > 300:
        truth["regions.tissue.lesion_cem43"] = beam.lesion(end)
    gate = f"pulse(0, {bursts * period:g}) * (mod(t, {period}) < {on})" if bursts > 1 else f"pulse(0, {on})"
    text = scenario(
        AXISYMMETRIC if space == "axisymmetric" else "", f"""
        [time]
        end = {end}
        [damage]
        [region tissue]
        shape = {shape}
        conductivity = {CONDUCTIVITY}
        capacity = {CAPACITY:g}
        initial = 37
        source = {power:g} * exp(-({exponent})) * {gate}
        """, f"perfusion = {perfusion}\n{BLOOD}" if perfusion else "",
        probes({name: (x, 0, offset) if space == "solid" else (x, offset) for name, x in places.items()}),
        L=half, w=width, offset=offset)
    return Problem(text, truth, peak - 37)


def transcranial(power: float, skull_power: float, on: float, end: float) -> Problem:
    """A focus deep in the brain, and a skull that is heated evenly. Neither's heat reaches the other."""
    beam = Focus(power, [0.0015, 0.0015, 0.005], 0.009, [0], on)
    wall = Body(WALL, [Layer(0.004, 0.37, 3.7e6, cooling=0.002 * BLOOD_CAPACITY),
                       Layer(0.007, 0.32, 2.5e6, source=skull_power),
                       Layer(0.069, CONDUCTIVITY, CAPACITY, cooling=0.009 * BLOOD_CAPACITY)], Face(math.inf))
    centre, bone = beam.history([0, 0, 0]), wall.history(1, 0.006)
    skull_peak = 37 + largest(lambda places: np.array([wall.value(1, z, on) for z in places]),
                              np.linspace(0.004, 0.011, 8))
    truth = {**under("probes.focus", final=at(centre, end), maximum=at(centre, on),
                     cem43=beam.dose([0, 0, 0], end)),
             "probes.bone.final": 37 + at(bone, end) - at(bone, end - on),
             "regions.brain.peak": at(centre, on), "regions.skull.peak": skull_peak,
             "regions.skull.mean": 37 + wall.mean(1, end) - wall.mean(1, end - on),
             "regions.skin.mean": 37 + wall.mean(0, end) - wall.mean(0, end - on), "minimum": 37}
    text = scenario(BLOOD, f"""
        [region *]
        initial = 37
        [region skin]
        shape = box(-L, -L, 0, L, L, 0.004)
        conductivity = 0.37
        capacity = 3.7e6
        perfusion = 0.002
        [region skull]
        shape = box(-L, -L, 0.004, L, L, 0.011)
        conductivity = 0.32
        capacity = 2.5e6
        source = {skull_power:g} * pulse(0, {on})
        [region brain]
        shape = box(-L, -L, 0.011, L, L, 0.08)
        conductivity = {CONDUCTIVITY}
        capacity = {CAPACITY:g}
        perfusion = 0.009
        source = {power:g} * exp(-(x^2 + y^2)/0.0015^2 - ((z - 0.045)/0.005)^2) * pulse(0, {on})
        [boundary front]
        value = 37
        [time]
        end = {end}
        [damage]
        """, probes({"focus": (0, 0, 0.045), "bone": (0.003, 0.002, 0.006)}), L=0.025)
    return Problem(text, truth, max(at(centre, on), skull_peak) - 37)


def absorbed_laser(power: float, width: float, absorption: float, end: float) -> Problem:
    """Beer's law under an insulated surface, where exp(-mu z) decays as erfcx(mu sqrt(D age))."""
    def surface(r: float) -> float:
        def rate(ages: Array) -> Array:
            square = width**2 + 4 * DIFFUSIVITY * ages
            return np.asarray(np.exp(-r * r / square) / (math.pi * square)
                              * scaled_erfc(absorption * np.sqrt(DIFFUSIVITY * ages)))
        return 37 + power * absorption / CAPACITY * integral(rate, graded(0, end, 40))

    size = math.ceil(100 * max(FAR * math.sqrt(width**2 + 4 * DIFFUSIVITY * end), 25 / absorption)) / 100
    truth = {"probes.spot.final": surface(0), "probes.rim.final": surface(width),
             **under("energy", source_heat=power * end, source_flow=power),
             **under("regions.tissue", peak=surface(0), minimum=37,
                     mean=37 + power * end / (CAPACITY * math.pi * size**3))}
    text = scenario(AXISYMMETRIC, f"""
        [region tissue]
        shape = rectangle({numbers(0, -size, size, 0)})
        conductivity = {CONDUCTIVITY}
        capacity = {CAPACITY:g}
        initial = 37
        source = {power} / (pi*w^2) * exp(-(x/w)^2) * mu * exp(mu*y)
        [time]
        end = {end}
        """, probes({"spot": (0, 0), "rim": (width, 0)}), w=width, mu=absorption)
    return Problem(text, truth, surface(0) - 37)


def scan(width: float, speed: float, track: float) -> Problem:
    """A line beam moves over steel. The integral over the ages is taken in their square root."""
    conductivity, capacity, power, end = 20, 4e6, 1e5, track / speed
    diffusivity = conductivity / capacity
    margin = math.ceil(1e3 * FAR * math.sqrt(width**2 + 4 * diffusivity * end)) / 1e3
    nodes, weights = gauss(np.linspace(0, 1, 41))

    def surface(x: Array, times: Array) -> Array:
        ages = times[:, None] * nodes**2
        square = width**2 + 4 * diffusivity * ages
        rates = np.exp(-(x[:, None] - speed * (times[:, None] - ages))**2 / square) / np.sqrt(square)
        factors = 2 * power / (math.pi * capacity) * np.sqrt(times / diffusivity)
        return np.asarray(20 + factors * (rates @ weights))

    def middle(times: Array) -> Array:
        return surface(np.array([track / 2]), times)

    peak = largest(lambda x: surface(x, np.array([end])), track + width * np.linspace(-3, 1, 17))
    truth = {**under("probes.track", final=at(middle, end),
                     maximum=largest(middle, end / 2 + width / speed * np.linspace(-1, 3, 17))),
             **under("boundaries.top", heat=power * end, heat_flow=power),
             **under("regions.steel", peak=peak, maximum=peak, minimum=20,
                     mean=20 + power * end / (capacity * margin * (track + 2 * margin)))}
    text = scenario(f"""
        [region steel]
        shape = rectangle({numbers(-margin, -margin, track + margin, 0)})
        conductivity = {conductivity}
        capacity = {capacity:g}
        initial = 20
        [boundary top]
        flux = {power:g} / (w*sqrt(pi)) * exp(-((x - speed*t)/w)^2)
        [time]
        end = {end:.15g}
        """, probes({"track": (track / 2, 0)}), w=width, speed=speed)
    return Problem(text, truth, peak - 20)
