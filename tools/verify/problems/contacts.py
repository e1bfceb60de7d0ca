"""Layered bodies: sudden contact, and perfused tissue."""
import math
from typing import Callable

import numpy as np

from .layered import CYLINDER, SPHERE, WALL, Body, Face, Layer
from .numerics import Array, Curve, at, cem43, graded, largest, lesion_edge
from .problem import (AXISYMMETRIC, BLOOD, BLOOD_CAPACITY, Problem, probes, scenario, turned,
                      turned_rectangle, under)

SKIN = 34


def touch(hot: float, end: float, thickness: float = 0.02, conductivity: float = 45, degrees: float = 0,
          conductance: float = math.inf) -> Problem:
    """Skin touches a hot plate or foil. Each is insulated elsewhere."""
    depth, height = 0.02, 0.01
    skin = Layer(depth, 0.37, 3.9e6, resistance=1 / conductance)
    plate = Layer(thickness, conductivity, 3.7e6, initial=hot - SKIN)
    body = Body(WALL, [skin, plate], start=-depth)
    reach = math.sqrt(skin.conductivity / skin.capacity * end)
    times = graded(0, end, 40)[1:]

    def history(x: float) -> Curve:
        return lambda times: SKIN + body.history(0, x)(times)

    def dose(x: float) -> float:
        return cem43(history(x), [0, end])

    def profile(places: Array) -> Array:
        return np.array([SKIN + body.value(0, x, end) for x in places])

    peak, basal = largest(history(0), times), -0.3 * reach
    truth = {**under("probes.contact", final=at(history(0), end), maximum=peak, cem43=dose(0)),
             **under("probes.basal", final=at(history(basal), end), maximum=largest(history(basal), times),
                     cem43=dose(basal)),
             **under("regions.skin", peak=peak, cem43=dose(0), mean=SKIN + body.mean(0, end),
                     minimum=SKIN + body.value(0, -depth, end),
                     maximum=largest(profile, np.linspace(-reach, 0, 5))),
             **under("regions.plate", peak=hot, mean=SKIN + body.mean(1, end)),
             "interfaces.skin plate.heat_flow": height * body.flow(0, 0, end)}
    if dose(0) > 300:
        truth["regions.skin.lesion_cem43"] = -height * lesion_edge(dose, 0, -3 * reach)
    text = scenario(
        f"""
        [region skin]
        shape = {turned_rectangle(degrees, -depth, 0, 0, height)}
        conductivity = {skin.conductivity}
        capacity = {skin.capacity:g}
        initial = {SKIN}
        [region plate]
        shape = {turned_rectangle(degrees, 0, 0, thickness, height)}
        conductivity = {conductivity}
        capacity = {plate.capacity:g}
        initial = {hot}
        [time]
        end = {end}
        [damage]
        """, "" if math.isinf(conductance) else f"[interface skin plate]\nconductance = {conductance}",
        probes({"basal": turned(degrees, basal, 0.004), "contact": turned(degrees, 0, 0.004)}),
        "region = skin")
    return Problem(text, truth, hot - SKIN)


def tumour(radius: float, power: float, on: float = math.inf, end: float = math.inf,
           solid: bool = False) -> Problem:
    """A perfused sphere in muscle is heated for the time `on`; without an end, it is steady."""
    outer = 0.04
    body = Body(SPHERE, [Layer(radius, 0.56, 4e6, source=power, cooling=0.002 * BLOOD_CAPACITY),
                         Layer(outer - radius, 0.49, 3.7e6, cooling=0.008 * BLOOD_CAPACITY)],
                outer=Face(math.inf))
    is_steady = math.isinf(end)

    def final(step: Callable[[float], float]) -> float:
        return step(end) - (0 if is_steady else step(end - on))

    def history(r: float) -> Curve:
        step = body.history(int(r > radius), r)
        return lambda times: 37 + step(times) - step(times - on)

    places = {"centre": 0, "margin": 1.3 * radius}
    peak = 37 + body.value(0, 0, on)
    truth = {"regions.tumour.mean": 37 + final(lambda t: body.mean(0, t)),
             "regions.muscle.mean": 37 + final(lambda t: body.mean(1, t)),
             "regions.tumour.maximum": 37 + final(lambda t: body.value(0, 0, t)),
             "regions.muscle.maximum": 37 + final(lambda t: body.value(1, radius, t)),
             "interfaces.muscle tumour.heat_flow": -final(lambda t: body.flow(0, radius, t))}
    for name, r in places.items():
        truth[f"probes.{name}.final"] = 37 + final(lambda t: body.value(int(r > radius), r, t))
        if not is_steady:
            truth |= under(f"probes.{name}", maximum=largest(history(r), graded(on, end)),
                           cem43=cem43(history(r), [0, on, end]))
    if not is_steady:
        edge = lesion_edge(lambda r: cem43(history(r), [0, on, end]), 0.1 * radius, radius)
        truth |= under("regions.tumour", peak=peak, cem43=truth["probes.centre.cem43"],
                       lesion_cem43=4 / 3 * math.pi * edge**3)
    ball = "sphere(0, 0, 0, {})" if solid else "circle(0, 0, {}) & rectangle(0, -0.05, 0.05, 0.05)"
    text = scenario(
        "" if solid else AXISYMMETRIC, BLOOD, f"""
        [region *]
        initial = 37
        [region muscle]
        shape = {ball.format(outer)}
        conductivity = 0.49
        capacity = 3.7e6
        perfusion = 0.008
        [region tumour]
        shape = {ball.format(radius)}
        conductivity = 0.56
        capacity = 4e6
        perfusion = 0.002
        source = {power:g}{"" if is_steady else f" * pulse(0, {on})"}
        [boundary all]
        value = 37
        """, "" if is_steady else f"[time]\nend = {end}\n[damage]",
        probes({name: (0.8 * r, 0.6 * r, 0)[:2 + solid] for name, r in places.items()}))
    return Problem(text, truth, peak - 37)


def cooled_skin(perfusion: float, transfer: float) -> Problem:
    """Steady: air cools a thin layer of a thick, perfused limb."""
    radius = 0.08
    body = Body(CYLINDER, [Layer(radius, 0.45, 4e6, cooling=perfusion * BLOOD_CAPACITY)],
                outer=Face(transfer, -32))
    surface, flow = 37 + body.value(0, radius, math.inf), body.flow(0, radius, math.inf)
    truth = {"probes.under.final": 37 + body.value(0, 0.078, math.inf), "boundaries.all.heat_flow": -flow,
             "energy.source_flow": flow,
             **under("regions.limb", minimum=surface, maximum=37 + body.value(0, 0, math.inf),
                     mean=37 + body.mean(0, math.inf))}
    text = scenario(BLOOD, f"""
        [region limb]
        shape = circle(0, 0, {radius})
        conductivity = 0.45
        perfusion = {perfusion}
        [boundary all]
        transfer = {transfer}
        ambient = 5
        """, probes({"under": turned(40, 0.078, 0)}))
    return Problem(text, truth, truth["regions.limb.maximum"] - surface)
