"""Layered walls, cylinders and spheres whose data are switched on at t = 0, solved by Laplace's transform.

Every method that takes s returns s times a transform. So s = 0 gives the steady state of a perfused body.
"""
import math
from typing import NamedTuple, Sequence

import numpy as np

from .numerics import Array, Curve, at, scaled_bessel_i, scaled_bessel_k, step_response

WALL, CYLINDER, SPHERE = 0, 1, 2  # the power of r in the area


class Layer(NamedTuple):
    thickness: float
    conductivity: float
    capacity: float
    initial: float = 0
    source: float = 0
    cooling: float = 0  # perfusion times the blood's capacity; the blood is at 0
    resistance: float = 0  # of the contact with the next layer

    def level(self, s: Array) -> Array:
        """The solution far from the layer's faces."""
        return (self.capacity * s * self.initial + self.source) / (self.capacity * s + self.cooling)


class Face(NamedTuple):
    """Takes in flux + transfer (ambient - u). An infinite transfer prescribes the value."""
    transfer: float = 0
    ambient: float = 0
    flux: float = 0

    def condition(self) -> tuple[float, float, float]:
        """a, b and c in a u + b (the flux into the body) = c."""
        if math.isinf(self.transfer):
            return 1, 0, self.ambient
        return self.transfer, 1, self.flux + self.transfer * self.ambient


class Body:
    """From r = start outwards. In each layer u is its level plus a falling and a rising mode."""

    def __init__(self, shape: int, layers: Sequence[Layer], inner: Face = Face(), outer: Face = Face(),
                 start: float = 0) -> None:
        self.shape, self.layers, self.inner, self.outer = shape, layers, inner, outer
        self.edges = [start + sum(layer.thickness for layer in layers[:i]) for i in range(len(layers) + 1)]
        self.is_solid = shape != WALL and start == 0

    def area(self, r: float) -> float:
        return (1, 2 * math.pi * r, 4 * math.pi * r * r)[self.shape]

    def volume(self, index: int) -> float:
        low, high = self.edges[index:index + 2]
        return (self.area(high) * high - self.area(low) * low) / (self.shape + 1)

    def modes(self, index: int, r: float, s: Array) -> tuple[Array, Array]:
        """The values and the outward fluxes of the two modes, along a last axis."""
        layer = self.layers[index]
        m = np.sqrt((layer.capacity * s + layer.cooling) / layer.conductivity)
        fall, rise = np.exp(-m * (r - self.edges[index])), np.exp(-m * (self.edges[index + 1] - r))
        if self.shape == WALL:
            values, slopes = [fall, rise], [-m * fall, m * rise]
        elif r == 0:
            values, slopes = [0 * m, rise * (2 * m if self.shape == SPHERE else 1)], [0 * m, 0 * m]
        elif self.shape == SPHERE:
            echo = np.exp(-2 * m * r)
            values = [fall / r, rise * (1 - echo) / r]
            slopes = [-values[0] * (m + 1 / r), (rise * m * (1 + echo) - values[1]) / r]
        else:
            values = [fall * scaled_bessel_k(0, m * r), rise * scaled_bessel_i(0, m * r)]
            slopes = [-m * fall * scaled_bessel_k(1, m * r), m * rise * scaled_bessel_i(1, m * r)]
        return np.stack(values, -1), -layer.conductivity * np.stack(slopes, -1)

    def amplitudes(self, s: Array) -> Array:
        """Two for each layer, from the conditions on the faces and the contacts."""
        count = 2 * len(self.layers)
        matrix, right = np.zeros((*s.shape, count, count), complex), np.zeros((*s.shape, count), complex)
        for end, face, inward in (0, self.inner, 1), (-1, self.outer, -1):
            index = end % len(self.layers)
            value, flux = self.modes(index, self.edges[end], s)
            a, b, c = face.condition()
            matrix[..., end, 2 * index:2 * index + 2] = a * value + b * inward * flux
            right[..., end] = c - a * self.layers[index].level(s)
        if self.is_solid:
            matrix[..., 0, 0] = 1  # no falling mode
        for i, layer in enumerate(self.layers[:-1]):
            (value, flux), (next_value, next_flux) = (self.modes(j, self.edges[i + 1], s) for j in (i, i + 1))
            both = slice(2 * i, 2 * i + 4)
            matrix[..., 2 * i + 1, both] = np.append(value - layer.resistance * flux, -next_value, -1)
            matrix[..., 2 * i + 2, both] = np.append(flux, -next_flux, -1)
            right[..., 2 * i + 1] = self.layers[i + 1].level(s) - layer.level(s)
        scales = np.abs(matrix).max(-1, keepdims=True)
        return np.linalg.solve(matrix / scales, right[..., None] / scales)[..., 0]

    def state(self, index: int, r: float, s: Array) -> tuple[Array, Array]:
        """u, and the outward heat flow."""
        amplitudes = self.amplitudes(s)[..., 2 * index:2 * index + 2]
        value, flux = self.modes(index, r, s)
        return (self.layers[index].level(s) + (amplitudes * value).sum(-1),
                self.area(r) * (amplitudes * flux).sum(-1))

    def layer_mean(self, index: int, s: Array) -> Array:
        """From the layer's heat balance."""
        layer = self.layers[index]
        entering, leaving = (self.state(index, r, s)[1] for r in self.edges[index:index + 2])
        uptake = self.volume(index) * (layer.capacity * s + layer.cooling)
        return np.asarray(layer.level(s) + (entering - leaving) / uptake)

    def history(self, index: int, r: float) -> Curve:
        return lambda times: step_response(lambda s: self.state(index, r, s)[0], times)

    def value(self, index: int, r: float, time: float) -> float:
        return at_time(lambda s: self.state(index, r, s)[0], time)

    def flow(self, index: int, r: float, time: float) -> float:
        return at_time(lambda s: self.state(index, r, s)[1], time)

    def mean(self, index: int, time: float) -> float:
        return at_time(lambda s: self.layer_mean(index, s), time)


def at_time(transfer: Curve, time: float) -> float:
    """An infinite time gives the steady state."""
    if math.isinf(time):
        return float(transfer(np.zeros(1, complex))[0].real)
    return at(lambda times: step_response(transfer, times), time)
