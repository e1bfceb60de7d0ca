"""Melting and freezing from a wall, a line or a point: Neumann's solution and its kin in x / sqrt(t)."""
import math
from typing import NamedTuple

import numpy as np

from .layered import WALL
from .lines import coordinates
from .nonlinear import freezing
from .numerics import integral
from .problem import Problem, probes, scenario, turned, under


class Phase(NamedTuple):
    conductivity: float
    capacity: float

    @property
    def diffusivity(self) -> float:
        return self.conductivity / self.capacity


class Material(NamedTuple):
    solid: Phase
    liquid: Phase
    latent_heat: float
    melting: float


WATER = Material(Phase(2.2, 1.9e6), Phase(0.6, 4.2e6), 3.3e8, 0)
WAX = Material(Phase(0.35, 1.6e6), Phase(0.15, 1.9e6), 1.8e8, 28)
ALUMINIUM = Material(Phase(211, 3e6), Phase(91, 2.6e6), 1.07e9, 660)


def tail(shape: int, start: float) -> float:
    """The integral of exp(-s^2) / s^shape from `start` on, in the logarithm of s unless shape is 0."""
    if shape == WALL:
        return math.sqrt(math.pi) / 2 * math.erfc(start)
    edges = np.linspace(math.log(start), math.log(start + 7), 41)
    return integral(lambda v: np.exp((1 - shape) * v - np.exp(2 * v)), edges)


class Front:
    """The new phase reaches to x = 2 pace sqrt(its diffusivity t), and the old one starts `excess` beyond the
    melting point. In each phase u is linear in tail(x / sqrt(4 diffusivity t))."""

    def __init__(self, shape: int, material: Material, melts: bool, pace: float, excess: float) -> None:
        self.shape, self.material, self.pace, self.excess = shape, material, pace, excess
        self.sign = 1 if melts else -1
        self.new, self.old = (material.liquid, material.solid) if melts else (material.solid, material.liquid)
        old_pace = pace * math.sqrt(self.new.diffusivity / self.old.diffusivity)
        self.old_height = excess / tail(shape, old_pace)
        # Stefan's condition, at t = 1.
        place = self.place(1)
        heat = self.old_height * self.unit_flux(self.old, place, 1) + material.latent_heat * place / 2
        self.new_height = heat / self.unit_flux(self.new, place, 1)

    def place(self, time: float) -> float:
        return 2 * self.pace * math.sqrt(self.new.diffusivity * time)

    def unit_flux(self, phase: Phase, x: float, time: float) -> float:
        reach = math.sqrt(4 * phase.diffusivity * time)
        return float(phase.conductivity / reach * math.exp(-(x / reach)**2) / (x / reach)**self.shape)

    def unit_flux_formula(self, phase: Phase, x: float) -> str:
        reach = f"sqrt({4 * phase.diffusivity:.15g} * t + 1e-30)"
        return f"{phase.conductivity} / {reach} * exp(-({x} / {reach})^2) * ({reach} / {x})^{self.shape}"

    def u(self, x: float, time: float) -> float:
        is_new = x < self.place(time)
        fall = tail(self.shape, x / math.sqrt(4 * (self.new if is_new else self.old).diffusivity * time))
        beyond = (self.new_height * (fall - tail(self.shape, self.pace)) if is_new
                  else self.old_height * fall - self.excess)
        return self.material.melting + self.sign * beyond

    def flux_formula(self, x: float) -> str:
        old, new = (f"{self.sign * height:.15g} * {self.unit_flux_formula(phase, x)}"
                    for height, phase in ((self.old_height, self.old), (self.new_height, self.new)))
        return f"if(t < {(x / self.place(1))**2:.15g}, {old}, {new})"


def sharp_front(shape: int, material: Material, melts: bool, pace: float, excess: float, end: float,
                dimension: int = 1) -> Problem:
    """A wall has a fixed value. Around a line or a point is a small hole, with the solution's own flux.

    In more dimensions the body is a strip or a bar from the wall, or a quarter of the ring around the line.
    """
    solution = Front(shape, material, melts, pace, excess)
    place = solution.place(end)
    inner = 0 if shape == WALL else float(f"{place / 6:.2g}")
    outer = float(f"{1.5 * place + (9 * math.sqrt(solution.old.diffusivity * end) if excess else 0):.2g}")
    width = float(f"{place / 2:.1g}")

    def volume(x: float) -> float:
        if shape == WALL:
            return float(x * width**(dimension - 1))
        return float(2 * shape * math.pi * x**(shape + 1) / (shape + 1) / (4 if dimension > 1 else 1))

    def point(x: float) -> tuple[float, ...]:
        if shape != WALL and dimension > 1:
            return turned(30, x, 0)
        return (x, 0.4 * width, 0.3 * width)[:dimension]

    initial, surface = material.melting - solution.sign * excess, solution.u(inner, end)
    truth = {"regions.body.molten": volume(place) - volume(inner) if melts else volume(outer) - volume(place),
             f"regions.body.{'maximum' if melts else 'minimum'}": surface,
             "probes.new.final": solution.u(0.6 * place, end),
             "probes.old.final": solution.u(1.3 * place, end)}
    if shape == WALL:
        flow = solution.sign * solution.new_height * solution.unit_flux(solution.new, 0, end) * volume(1)
        truth |= under("boundaries.left", heat_flow=flow, heat=2 * end * flow)
        body = (f"interval(0, {outer})", f"rectangle(0, 0, {outer}, {width})",
                f"box(0, 0, 0, {outer}, {width}, {width})")[dimension - 1]
        boundary = f"[boundary left]\nvalue = {surface:.15g}"
    elif dimension == 1:
        body = f"interval({inner}, {outer})"
        boundary = f"[boundary left]\nflux = {solution.flux_formula(inner)}"
    else:
        body = f"(circle(0, 0, {outer}) - circle(0, 0, {inner})) & rectangle(0, 0, 1, 1)"
        boundary = ("[boundary hole]\non = all\nwhere = nx < -1e-6 and ny < -1e-6\n"
                    f"flux = {solution.flux_formula(inner)}")
    solid, liquid = material.solid, material.liquid
    text = scenario(coordinates(shape) if dimension == 1 else "", f"""
        [region body]
        shape = {body}
        conductivity = if(u < {material.melting}, {solid.conductivity}, {liquid.conductivity})
        capacity = if(u < {material.melting}, {solid.capacity:g}, {liquid.capacity:g})
        latent_heat = {material.latent_heat:g}
        melting = {material.melting}
        initial = {initial}
        {"" if shape == WALL or excess else f"molten = {int(not melts)}"}
        [time]
        end = {end}
        """, boundary, probes({"new": point(0.6 * place), "old": point(1.3 * place)}))
    return Problem(text, truth, abs(surface - initial), latent_heat=material.latent_heat)


def mushy_front(latent: float, mushy: float) -> Problem:
    """The problem `freezing`, with its peak of capacity stated as latent heat."""
    problem = freezing(latent, mushy)
    return problem._replace(text=problem.text.replace(" + latent / mushy * (u > -mushy and u < 0)",
                                                      "\nlatent_heat = latent\nmelting = -mushy, 0"))
