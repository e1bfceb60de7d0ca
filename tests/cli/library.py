"""The shared library beside the program, through ctypes."""
import ctypes
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path

import pytest

from driver import PROGRAM, SANITIZED

needs_library = pytest.mark.skipif(SANITIZED, reason="Python cannot load a sanitized library")

PROGRESS = ctypes.CFUNCTYPE(c_int, c_double, c_void_p)
SOURCE = ctypes.CFUNCTYPE(c_double, POINTER(c_double), c_double, c_void_p)
INTERRUPTED = 3


class Options(ctypes.Structure):
    _fields_ = [("size", c_size_t), ("directory", c_char_p), ("threads", c_int), ("resume", c_int),
                ("levels", c_int), ("refinement", c_char_p), ("integrator", c_char_p), ("say", c_void_p),
                ("progress", PROGRESS), ("context", c_void_p), ("petsc_options", c_char_p),
                ("as_given", c_int)]


class Library:
    """One scenario, and at most one simulation of it."""

    def __init__(self, text):
        self.api = ctypes.CDLL(str(Path(PROGRAM).with_name("libwgheat.so.0")))
        self.error = ctypes.create_string_buffer(1024)
        self.scenario, self.simulation = c_void_p(), c_void_p()
        self.call("scenario_from_string", text.encode(), b"case.ini", byref(self.scenario))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.api.wgheat_simulation_free(self.simulation)
        self.api.wgheat_scenario_free(self.scenario)

    def call(self, name, *arguments, status=0):
        assert getattr(self.api, "wgheat_" + name)(*arguments, self.error) == status, self.error.value

    def run(self, folder, progress, status=0):
        options = Options(ctypes.sizeof(Options), bytes(folder), progress=PROGRESS(lambda x, _: progress(x)))
        self.call("command", b"run", self.scenario, byref(options), status=status)

    def simulate(self, **sources):
        """To the end, with a function of t as the source of each named region."""
        self.call("simulation_create", self.scenario, 1, byref(self.simulation))
        callbacks = {name: SOURCE(lambda _, t, __, f=f: f(t)) for name, f in sources.items()}
        for name, callback in callbacks.items():
            self.call("simulation_set_source", self.simulation, name.encode(), callback, None)
        while not self.api.wgheat_simulation_finished(self.simulation):
            self.call("simulation_step", self.simulation)

    def result(self, key, status=0):
        value = c_double()
        self.call("simulation_result", self.simulation, key.encode(), byref(value), status=status)
        return value.value
