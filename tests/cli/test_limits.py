"""Beyond each limit of docs/limits.md the refusal is exit 2, within a cap on memory and on processor time."""
import resource
import subprocess

import pytest

from driver import SANITIZED

MIB = 2**20
BODY = "[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\n"
REST = "[boundary all]\nvalue = 0\n[time]\nend = 1\nsteps = 10\n"
SQUARE = "[mesh]\ngrid = 2, 2\n" + BODY + REST
SHAPE = BODY + REST
CUBE = SHAPE.replace("rectangle(0, 0, 1, 1)", "box(0, 0, 0, 1, 1, 1)")
MESH_FILE = "[mesh]\nfile = case.msh\n[region *]\nconductivity = 1\n" + REST
MSH = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n"


def refuse(wgheat, scenario, words, *options, settings=(), command="run", mebibytes=1024):
    """A sanitizer reserves terabytes of addresses, so under one only the time is capped."""
    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (300 if SANITIZED else 60,) * 2)
        if not SANITIZED:
            resource.setrlimit(resource.RLIMIT_AS, (mebibytes * MIB,) * 2)
    done = wgheat.call(command, scenario, "--threads", 1, *options, settings=settings, status=2,
                       preexec_fn=cap)
    assert words in done.stderr
    assert not (wgheat.out / "summary.json").exists()


def with_source(formula):
    return "[mesh]\ngrid = 2, 2\n" + BODY + f"source = {formula}\n" + REST


def with_shape(shape):
    return SHAPE.replace("rectangle(0, 0, 1, 1)", shape)


def sines(count):
    return "max(" + ", ".join(f"sin({i + 1}*t)" for i in range(count)) + ")"


TEXTS = {
    "scenario size": (lambda: SQUARE + "#" * (4 * MIB), "4 MiB"),
    "name": (lambda: SQUARE + f"[probe {'p' * 251}]\nat = 0, 0\n", "250"),
    "sections": (lambda: SQUARE + "".join(f"[probe p{i}]\nat=0,0\n" for i in range(100001)), "100000"),
    "defaults": (lambda: "[region *]\nsource = " + "x+" * 100000 + "x\n" + SQUARE
                 + "".join(f"[region r{i}]\nshape = circle(0, 0, 1)\n" for i in range(100)),
                 "too long to repeat"),
    "brackets": (lambda: with_source("(" * 1000000 + "x" + ")" * 1000000), "200 deep"),
    "powers": (lambda: with_source("x^" * 1000000 + "x"), "200 deep"),
    "operations": (lambda: with_source("x" + "/y" * 2050000), "2000000 operations"),
    "bessel order": (lambda: with_source("jn(101, x)"), "100"),
    "switches": (lambda: with_source("mod(t, 1e-9) < 5e-10"), "100000 switches"),
    "conditions": (lambda: with_source(sines(500)), "too involved"),
    "shape parts": (lambda: with_shape("+".join(f"circle({i}, 0, 1)" for i in range(5001))), "5000 parts"),
    "shape brackets": (lambda: with_shape("(" * 100000 + "circle(0, 0, 1)" + ")" * 100000), "200"),
    "bends": (lambda: with_shape("polar(0, 0, 1 + 0.1*sin(100000*s))"), "bends too often"),
}


@pytest.mark.parametrize("case", TEXTS)
def test_scenario_text(wgheat, case):
    text, words = TEXTS[case]
    refuse(wgheat, text(), words)


@pytest.mark.parametrize("scenario, setting, words", [
    (SQUARE, "mesh.refine=13", "12"),
    (SQUARE, "mesh.grid=100000,100000", "50000000 cells"),
    (SQUARE.replace("2, 2", "20, 20"), "mesh.refine=12", "cells"),
    (SHAPE, "mesh.size=1e-6", "cells"),
    (SHAPE, "mesh.size=1e-300", "cells"),
    (CUBE, "mesh.size=1e-3", "cells"),
    (SQUARE, "time.steps=10000001", "10000000"),
    (SQUARE.replace("steps = 10", "step = 0.1"), "time.end=1e300", "10000000"),
    (SQUARE, "method.degree=9", "8"),
    (CUBE, "method.degree=7", "6"),
], ids=lambda value: "" if "\n" in value else value)
def test_setting(wgheat, scenario, setting, words):
    refuse(wgheat, scenario, words, settings=[setting])


@pytest.mark.skipif(SANITIZED, reason="a sanitizer cannot run under a cap on the address space")
@pytest.mark.parametrize("scenario, setting", [(SQUARE, "mesh.grid=2000,2000"), (SQUARE, "mesh.refine=10"),
                                               (SHAPE, "mesh.size=1e-3")], ids=["grid", "refine", "size"])
def test_memory(wgheat, scenario, setting):
    refuse(wgheat, scenario, "memory", settings=[setting])


@pytest.mark.skipif(SANITIZED, reason="a sanitizer cannot run under a cap on the address space")
@pytest.mark.parametrize("scenario, setting, library", [
    (SHAPE, "mesh.size=0.5", "Gmsh"), (SQUARE, "method.solver=cholmod", "CHOLMOD"),
    (SQUARE, "output.picture=yes", "Cairo")], ids=["Gmsh", "CHOLMOD", "Cairo"])
def test_a_cap_too_low_for_a_library_is_named(wgheat, scenario, setting, library):
    """The cap is the least in which the run works without the library, to 2 MiB."""
    def under(mebibytes):
        return lambda: resource.setrlimit(resource.RLIMIT_AS, (mebibytes * MIB,) * 2)
    plain = wgheat.command_line("run", SQUARE, "--threads", 1)
    least = next(size for size in range(8, 400, 2) if not subprocess.run(
        plain, cwd=wgheat.folder, capture_output=True, timeout=60, preexec_fn=under(size)).returncode)
    done = wgheat.call("run", scenario, "--threads", 1, settings=[setting], status=1, preexec_fn=under(least))
    assert "not enough memory" in done.stderr and library in done.stderr
    assert f"{least} MiB; raise `ulimit -v`" in done.stderr


def test_options(wgheat):
    refuse(wgheat, SQUARE, "256", "--threads", 257)
    refuse(wgheat, SQUARE, "20", "--levels", 21, command="converge")
    refuse(wgheat, SQUARE, "level", "--levels", 20, "--in", "space", command="converge")
    refuse(wgheat, SQUARE, "10000000", "--levels", 20, "--in", "time", settings=["time.steps=100"],
           command="converge")


@pytest.mark.parametrize("name, size, scenario, words", [
    ("case.csv", 64 * MIB, with_source('table("case.csv", t)'), "64 MiB"),
    ("case.msh", 4096 * MIB, MESH_FILE, "4096 MiB"),
], ids=["table", "mesh"])
def test_file_size(wgheat, name, size, scenario, words):
    with open(wgheat.folder / name, "wb") as file:
        file.truncate(size + 1)
    refuse(wgheat, scenario, words)
    (wgheat.folder / name).unlink()


TABLES = {
    "lines": (lambda: "x\n" * (30 * MIB), "limit is 10000000"),
    "columns": (lambda: ("1," * 5000 + "1\n") * 2, "columns"),
    "titles": (lambda: "title\n" * 2000 + "0,1\n1,2\n", "no row"),
}


@pytest.mark.parametrize("case", TABLES)
def test_table(wgheat, case):
    text, words = TABLES[case]
    (wgheat.folder / "case.csv").write_text(text())
    refuse(wgheat, with_source('table("case.csv", t)'), words, mebibytes=400)
    (wgheat.folder / "case.csv").unlink()


@pytest.mark.parametrize("text, words", [
    ("$Nodes\n1 2000000000 1 2000000000\n2 1 0 2000000000\n1\n$EndNodes\n", "announces"),
    ("$Entities\n0 0 1 0\n1 0 0 0 1 1 0 1001 " + " ".join(map(str, range(1, 1002))) + " 0\n$EndEntities\n",
     "1000"),
], ids=["counts", "groups"])
def test_mesh_file(wgheat, text, words):
    (wgheat.folder / "case.msh").write_text(MSH + text)
    refuse(wgheat, MESH_FILE, words)


def test_just_within_the_limits(wgheat):
    scenario = with_source("(" * 190 + "jn(100, x)" + ")" * 190) + f"[probe {'p' * 250}]\nat = 0.5, 0.5\n"
    summary = wgheat.run(scenario.ljust(4 * MIB, "#"), "--threads", 1, settings=["method.degree=8"])
    assert list(summary["probes"]) == ["p" * 250]
