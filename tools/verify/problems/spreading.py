"""Narrow initial values and fronts that spread, or are carried by a velocity."""
import math

import numpy as np

from .numerics import Array, Curve, at, erf, erfc, graded, integral, largest, scaled_erfc
from .problem import Problem, Truth, numbers, probes, scenario, turned, turned_axes, turned_tensor, under


def probe_truth(name: str, history: Curve, end: float) -> Truth:
    times = np.union1d(graded(0, end)[1:], np.linspace(0, end, 201)[1:])
    return under(f"probes.{name}", final=at(history, end), maximum=largest(history, times))


def blob(width: float, end: float, degrees: float = 0, anisotropy: float = 1, travel: float = 0) -> Problem:
    """A Gaussian of height 1 in a unit diffusivity, which is `anisotropy` times larger along its travel."""
    def history(along: float, across: float) -> Curve:
        def u(times: Array) -> Array:
            long, short = width**2 + 4 * anisotropy * times, width**2 + 4 * times
            return np.asarray(width**2 / np.sqrt(long * short)
                              * np.exp(-(along - travel * (times / end - 0.5))**2 / long - across**2 / short))
        return u

    half = max(1, math.ceil(travel / 2 + 4.6 * math.sqrt(width**2 + 4 * anisotropy * end)))
    places = {"goal": (travel / 2, 0), "beside": (width, 1.5 * width)}
    truth = {**probe_truth("beside", history(*places["beside"]), end),
             "probes.goal.final": at(history(travel / 2, 0), end),
             **under("regions.plate", peak=1, minimum=0, maximum=at(history(travel / 2, 0), end),
                     mean=math.pi * width**2 / (4 * half**2))}
    text = scenario(
        turned_axes(degrees), f"""
        [boundary all]
        value = 0
        [time]
        end = {end}
        [region plate]
        shape = rectangle({numbers(-half, -half, half, half)})
        conductivity = {1 if anisotropy == 1 else turned_tensor(degrees, anisotropy, 1)}
        initial = exp(-((along + {travel / 2})^2 + across^2) / w^2)
        """, f"velocity = {numbers(*turned(degrees, travel / end, 0))}" if travel else "",
        probes({name: turned(degrees, *place) for name, place in places.items()}), w=width)
    return Problem(text, truth, 1)


def hot_patch(length: float, width: float, end: float, degrees: float) -> Problem:
    """A rectangle of these half sides starts at 100, by a comparison: a product of error functions."""
    def history(along: float, across: float) -> Curve:
        def strip(x: float, half: float, times: Array) -> Array:
            return (erf((half - x) / np.sqrt(4 * times)) + erf((half + x) / np.sqrt(4 * times))) / 2
        return lambda times: 100 * strip(along, length, times) * strip(across, width, times)

    centre = at(history(0, 0), end)
    truth = {**probe_truth("beside", history(0, 2 * width), end),
             **under("probes.centre", final=centre, maximum=100),
             **under("regions.plate", peak=100, minimum=0, maximum=centre, mean=100 * length * width)}
    text = scenario(turned_axes(degrees), f"""
        [region plate]
        shape = rectangle(-1, -1, 1, 1)
        conductivity = 1
        initial = 100 * (abs(along) < {length} and abs(across) < {width})
        [time]
        end = {end}
        """, probes({"centre": (0, 0), "beside": turned(degrees, 0, 2 * width)}))
    return Problem(text, truth, 100)


def front(peclet: float) -> Problem:
    """Ogata and Banks' front enters a channel at unit speed, and gets to x = 1."""
    diffusivity, height = 1 / peclet, 0.25
    length = math.ceil(10 + 92 * math.sqrt(diffusivity)) / 10

    def u(x: Array) -> Array:
        ahead, image = (x - 1) / math.sqrt(4 * diffusivity), (x + 1) / math.sqrt(4 * diffusivity)
        return np.asarray((erfc(ahead) + np.exp(-ahead**2) * scaled_erfc(image)) / 2)

    content = integral(u, np.linspace(0, length, 101))
    places = {"behind": 0.5, "within": 1 + math.sqrt(diffusivity)}
    truth = {**under("regions.channel", peak=1, minimum=0, maximum=1, mean=content / length),
             "energy.stored": height * content}
    for name, x in places.items():
        truth |= under(f"probes.{name}", final=at(u, x), maximum=at(u, x), minimum=0)
    text = scenario(f"""
        [region channel]
        shape = rectangle(0, 0, {length}, {height})
        conductivity = 1 / {peclet}
        velocity = 1, 0
        [boundary left]
        value = 1
        [time]
        end = 1
        """, probes({name: (x, 0.1) for name, x in places.items()}))
    return Problem(text, truth, 1)


def implant(depth: float, straggle: float, end: float) -> Problem:
    """A Gaussian source just under one face of a foil: the steady state, less its decaying sines."""
    length, height, diffusivity, dose = 1e-4, 1e-5, 1e-10, 1e19
    deepest = depth + 8 * straggle

    def moment(weight: Curve, upto: float = deepest) -> float:
        return dose / (straggle * math.sqrt(math.tau)) * integral(
            lambda x: weight(x) * np.exp(-((x - depth) / straggle)**2 / 2),
            np.linspace(0, min(upto, deepest), 13))

    total, through = moment(np.ones_like), moment(lambda x: x / length)
    waves = np.arange(1, 40) * math.pi / length
    sines = np.array([2 / length * moment(lambda x: np.sin(wave * x)) for wave in waves]) \
        * np.exp(-diffusivity * waves**2 * end) / (diffusivity * waves**2)

    def u(places: Array) -> Array:
        steady = [(total - through) * x - moment(lambda source: x - source, x) for x in places]
        return np.asarray(np.array(steady) / diffusivity - np.sin(np.outer(places, waves)) @ sines)

    signs = np.cos(waves * length)
    content = moment(lambda x: x * (length - x)) / (2 * diffusivity) - sines @ ((1 - signs) / waves)
    peak = largest(u, np.linspace(0, deepest, 17))
    truth = {"probes.middle.final": at(u, length / 2),
             **under("regions.foil", mean=content / length, maximum=peak, peak=peak, minimum=0),
             **under("energy", source_flow=height * total, source_heat=height * total * end,
                     stored=height * content),
             "boundaries.left.heat_flow": height * (through - total + diffusivity * sines @ waves),
             "boundaries.right.heat_flow": -height * (through + diffusivity * sines @ (waves * signs))}
    text = scenario(f"""
        [region foil]
        shape = rectangle(0, 0, {length}, {height})
        conductivity = {diffusivity}
        source = {dose:g} * exp(-0.5*((x - depth)/straggle)^2) / (straggle*sqrt(2*pi))
        [boundary left]
        value = 0
        [boundary right]
        value = 0
        [time]
        end = {end}
        """, probes({"middle": (length / 2, height / 2)}), depth=depth, straggle=straggle)
    return Problem(text, truth, peak)
