"""The commands `run` and `check`: arguments, result files, and what happens to bad input."""
import os
import pty
import resource
import subprocess

import pytest

from driver import PROGRAM

WALL = """[mesh]
grid = 4, 2
[region wall]
shape = rectangle(0, 0, 2, 1)
conductivity = 3
[boundary left]
flux = 6
[probe centre]
at = 1, 0.5
[time]
end = 1
steps = 10
"""


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "words, status, text",
    [
        (["--help"], 0, "crosscheck"),
        (["run", "-h"], 0, "--set"),
        (["--version"], 0, "wgheat 0."),
        ([], 2, "give a command"),
        (["solve", "a.ini"], 2, "no command 'solve'"),
        (["run"], 2, "needs a scenario"),
        (["run", "a.ini", "b.ini"], 2, "too many"),
        (["run", "a.ini", "--fast"], 2, "--fast"),
        (["run", "a.ini", "-o"], 2, "needs a value"),
        (["run", "a.ini", "--set", "degree"], 2, "KEY=VALUE"),
        (["run", "a.ini", "--threads", "0"], 2, "whole number"),
        (["check", "a.ini", "--resume"], 2, "belongs to run"),
        (["run", "missing.ini"], 2, "missing.ini"),
    ],
)
def test_arguments(words, status, text, tmp_path):
    done = subprocess.run([PROGRAM, *words], capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == status
    assert text in (done.stderr if status else done.stdout)


def test_tables_have_a_row_for_every_step(wgheat):
    summary = wgheat.run(WALL)
    probes, history = wgheat.table("probes.csv"), wgheat.table("history.csv")
    assert probes["time"] == history["time"] == [n / 10 for n in range(11)]
    assert probes["centre"][-1] == summary["probes"]["centre"]["final"]
    assert history["stored"] == pytest.approx([6 * t for t in history["time"]], abs=1e-11)
    assert history["heat_flow.left"] == pytest.approx([6] * 11)
    assert summary["regions"]["wall"]["mean"] == pytest.approx(3)
    assert summary["boundaries"]["left"]["heat"] == pytest.approx(6)
    assert set(summary["seconds"]) >= {"total", "mesh", "assemble", "factor", "step", "output"}


def test_results_go_to_the_scenarios_name_and_quiet_is_quiet(wgheat):
    (wgheat.folder / "my wall.ini").write_text(WALL)
    done = subprocess.run([PROGRAM, "run", "my wall.ini", "--quiet"], cwd=wgheat.folder, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert (wgheat.folder / "output/my wall/summary.json").exists()


def test_check_describes_and_writes_nothing(wgheat):
    text = wgheat.call("check", WALL).stdout
    assert "region wall: 16 cells, area 2" in text and "boundary left: 2 faces" in text
    assert [path.name for path in wgheat.folder.iterdir()] == ["case.ini"]


def test_a_terminal_gets_a_progress_bar(wgheat):
    reader, writer = pty.openpty()
    subprocess.run(
        wgheat.command_line("run", WALL), cwd=wgheat.folder, stdout=writer, stderr=writer, check=True
    )
    shown = os.read(reader, 65536)
    os.close(reader)
    os.close(writer)
    assert b"[###" in shown
    assert "[#" not in wgheat.call("run", WALL).stderr


@pytest.mark.parametrize(
    "old, new, line, cause",
    [
        ("conductivity", "conductivty", 5, "'conductivity'"),
        ("flux = 6", "flux = 6\nflux = 7", 8, "flux"),
        ("= 3", "= 3 *", 5, "formula"),
        ("= 3", "= 0", 5, "positive"),
        ("= 3", "= x - 1", 5, "positive"),
        ("= 3", "= 1, 2*x, 1", 5, "positive definite"),
        ("= 3", "= 3\ncapacity = y - 0.5", 6, "positive"),
        ("flux = 6", "transfer = y - 0.5\nambient = 0", 7, "zero or more"),
        ("at = 1,", "at = 3,", 9, "outside"),
        ("[time]\nend = 1\nsteps = 10\n", "", 3, "nothing fixes the level"),
        ("= 3", "= 3\ninitial = steady", 3, "nothing fixes the level"),
        ("grid = 4, 2", "size = 1e-6", 2, "cells"),
        ("[mesh]", "[parameters]\na = b\nb = a\n[mesh]", 2, "cycle"),
    ],
)
def test_bad_input_names_its_line_and_spares_old_results(wgheat, old, new, line, cause):
    wgheat.run(WALL)
    before = contents(wgheat.out)
    for command in ("run", "check"):
        message = wgheat.call(command, WALL.replace(old, new), status=2).stderr
        assert message.startswith(f"case.ini:{line}: ") and cause in message
    assert contents(wgheat.out) == before


def test_a_part_adrift_is_found_beside_an_anchored_one(wgheat):
    island = "[region island]\nshape = circle(4, 0, 1)\nconductivity = 1\n"
    steady = WALL.split("[time]")[0].replace("grid = 4, 2", "size = 1").replace("flux", "value") + island
    assert "'island'" in wgheat.call("run", steady, status=2).stderr


def test_a_value_that_is_not_finite_stops_the_run_and_keeps_its_results(wgheat):
    message = wgheat.call("run", WALL.replace("= 6", "= sqrt(0.55 - t)"), status=1).stderr
    assert message.startswith("case.ini:7: ") and "t = 0.6" in message
    assert wgheat.table("probes.csv")["time"][-1] == 0.5
    assert (wgheat.out / "solution.pvd").read_text().count("<DataSet") == 6
    assert not (wgheat.out / "summary.json").exists()


def test_overflow_is_never_a_success(wgheat):
    settings = ["region.wall.reaction=-19.99", "time.end=100", "time.steps=1000"]
    assert "not finite" in wgheat.call("run", WALL, settings=settings, status=1).stderr


def test_a_rerun_removes_only_its_own_files(wgheat):
    wgheat.run(WALL)
    for name in ("notes.txt", "mine.vtu", "solution_999999.vtu"):
        (wgheat.out / name).write_text("mine")
    wgheat.run(WALL, settings=["output.snapshots=no"])
    assert sorted(path.name for path in wgheat.out.glob("*.vtu")) == ["mine.vtu", "solution_999999.vtu"]
    assert (wgheat.out / "notes.txt").read_text() == "mine"
    assert not (wgheat.out / "solution.pvd").exists()


def test_a_full_disk_leaves_earlier_snapshots_whole(wgheat):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30000, 30000))

    done = wgheat.call("run", WALL, settings=["time.steps=5000"], status=1, preexec_fn=limit_file_size)
    assert "history.csv" in done.stderr
    snapshots = list(wgheat.out.glob("*.vtu"))
    assert snapshots and all(path.read_bytes().rstrip().endswith(b"</VTKFile>") for path in snapshots)
    assert not (wgheat.out / "summary.json").exists()


def test_a_folder_that_cannot_be_made_is_an_error(wgheat):
    done = subprocess.run(
        wgheat.command_line("run", WALL, "-o", "case.ini/out"), cwd=wgheat.folder, capture_output=True
    )
    assert done.returncode in (1, 2) and b"case.ini/out" in done.stderr


def test_a_stabilizer_without_effect_is_noted(wgheat):
    summary = wgheat.run(WALL + "[method]\nstabilization = 20\n", settings=["method.name=wg-rt"])
    assert "no effect" in summary["notes"][0]
    study = wgheat.call("converge", WALL + "[method]\nstabilization = 20\nname = wg-rt\n", "--levels", 3)
    assert "note: the stabilization" in study.stdout
