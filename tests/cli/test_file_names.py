"""Names in another encoding than UTF-8 work, and the results stay valid text."""
import json
import os
import shutil
import subprocess

import pytest

from driver import PROGRAM, SCENARIOS

SQUARE = """[mesh]
grid = 2, 2
[region a]
shape = rectangle(0, 0, 1, 1)
conductivity = 1
exact = 1 + x
[time]
end = 1
steps = 2
"""
# Latin-1, with a no-break space and a soft hyphen; Shift JIS, with bytes that Windows-1252 lacks; a mixture.
NAMES = {"latin": b"caf\xe9\xa0n\xad1", "japanese": "熱伝導、".encode("shift_jis"), "mixed": b"\xc3\xa9\xff"}


@pytest.fixture(params=NAMES)
def name(request):
    return os.fsdecode(NAMES[request.param])


def call(wgheat, *arguments, **keywords):
    return wgheat.call(*arguments, errors="surrogateescape", **keywords)


def read_results(folder):
    """The summary, once every text file has been decoded strictly."""
    for path in folder.iterdir():
        if path.suffix in (".json", ".html", ".csv", ".pvd", ".tex", ".md"):
            path.read_text(encoding="utf-8")
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("command", ["run", "converge", "crosscheck"])
def test_scenario_and_folder(wgheat, command):
    name = os.fsdecode(b"caf\xe9 \x80")
    scenario = wgheat.folder / f"{name}.ini"
    scenario.write_text(SQUARE)
    call(wgheat, command, scenario, "-o", name, settings=["output.picture=yes"])
    assert read_results(wgheat.folder / name)["title"] == "café €"


def test_a_title_that_cairo_would_refuse(wgheat):
    summary = wgheat.run(SQUARE, settings=["output.picture=yes", "problem.title=a\uffff\ufdd0b"])
    assert summary["title"] == "a\uffff\ufdd0b"
    assert (wgheat.out / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_paths_and_names_in_overrides(wgheat, name):
    (wgheat.folder / "ü" / name).mkdir(parents=True)
    shutil.copy(SCENARIOS / "pipe.ini", wgheat.folder)
    mesh = (SCENARIOS / "pipe.msh").read_bytes()
    (wgheat.folder / "ü" / name / f"{name}.msh").write_bytes(mesh)
    (wgheat.folder / f"{name}.csv").write_text("0,20\n1,20\n")
    call(wgheat, "run", wgheat.folder / "pipe.ini", "-o", "out", settings=[
        f"mesh.file=ü/{name}/{name}.msh", f'boundary.bore.value=table("{name}.csv", x)',
        f"probe.{name}.at=0, 0.042", f"problem.title={name}"])
    probes = read_results(wgheat.out)["probes"]
    assert [probe["final"] for probe in probes.values()] == pytest.approx([20] * 3)


def test_the_folder_of_an_override_has_the_bytes_typed(wgheat, name):
    (wgheat.folder / "case.ini").write_text(SQUARE)
    subprocess.run([PROGRAM, "run", "case.ini", "--set", f"output.directory={name}"], cwd=wgheat.folder,
                   check=True, timeout=600)
    assert read_results(wgheat.folder / name)["maximum"] == pytest.approx(2)


def test_a_latin_1_scenario_finds_its_latin_1_table(wgheat):
    (wgheat.folder / os.fsdecode(b"w\xe4rme.csv")).write_text("0,5\n1,6\n")
    scenario = wgheat.folder / "case.ini"
    scenario.write_text(SQUARE.replace("1 + x", 'table("wärme.csv", t)'), encoding="latin-1")
    assert wgheat.run(scenario)["maximum"] == pytest.approx(6)


def test_groups_of_a_mesh(wgheat, name):
    mesh = (SCENARIOS / "pipe.msh").read_bytes().replace(b'"steel"', b'"%s"' % os.fsencode(name))
    (wgheat.folder / "pipe.msh").write_bytes(mesh)
    call(wgheat, "run", "[mesh]\nfile = pipe.msh\n[region *]\nconductivity = 1\n[boundary bore]\nvalue = 3\n")
    regions = read_results(wgheat.out)["regions"]
    assert [region["mean"] for region in regions.values()] == pytest.approx([3, 3])


def test_a_message_shows_the_bytes(wgheat):
    done = wgheat.call("run", wgheat.folder / os.fsdecode(b"caf\xe9\x80.ini"), status=2)
    assert r"caf\xE9\x80.ini" in done.stderr
