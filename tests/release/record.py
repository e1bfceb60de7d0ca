"""record.py LIBRARY: runs each scenario here through a release's libwgheat.so, to its end and to halfway."""
import ctypes
import lzma
import shutil
import sys
from ctypes import c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path

Progress = ctypes.CFUNCTYPE(c_int, c_double, c_void_p)
OK, INTERRUPTED = 0, 3


class Options(ctypes.Structure):
    _fields_ = [("size", c_size_t), ("directory", c_char_p), ("threads", c_int), ("resume", c_int),
                ("levels", c_int), ("refinement", c_char_p), ("integrator", c_char_p), ("say", c_void_p),
                ("progress", Progress), ("context", c_void_p), ("petsc_options", c_char_p)]


def run(library, path, folder, stop_at, status):
    scenario, message = c_void_p(), ctypes.create_string_buffer(1024)
    options = Options(size=ctypes.sizeof(Options), directory=bytes(folder), threads=1,
                      progress=Progress(lambda fraction, _: fraction >= stop_at))
    shutil.rmtree(folder, ignore_errors=True)
    assert not library.wgheat_scenario_from_file(bytes(path), ctypes.byref(scenario), message), message.value
    assert library.wgheat_command(b"run", scenario, ctypes.byref(options), message) == status, message.value
    library.wgheat_scenario_free(scenario)


def main():
    library = ctypes.CDLL(sys.argv[1])
    for path in sorted(Path(__file__).parent.glob("*.ini")):
        finished = path.parent / "finished" / path.stem
        run(library, path, finished, 2, OK)
        for large in [finished / "report.html", *sorted(finished.glob("*.vtu"))[:-1]]:
            large.unlink()
        if "[time]" in path.read_text():
            checkpoint = path.parent / "stopped" / path.stem / "checkpoint.bin"
            run(library, path, checkpoint.parent, 0.5, INTERRUPTED)
            checkpoint.with_suffix(".bin.xz").write_bytes(lzma.compress(checkpoint.read_bytes()))
            checkpoint.unlink()


if __name__ == "__main__":
    main()
