"""Installs from the objects that are already built, and uses the result as a user would."""
import csv
import io
import json
import os
import re
import shlex
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest

from driver import PROGRAM, ROOT, SANITIZED

pytestmark = pytest.mark.skipif(SANITIZED, reason="sanitized libraries cannot serve a plain program")
HEADER = (ROOT / "include/wgheat/wgheat.h").read_text()
API = set(re.findall(r"WGHEAT_API [^(;]*?(wgheat_\w+)\(", HEADER))
CC = shlex.split(os.environ.get("CC", "cc"))
PREFIX = "/opt/wg heat"


def attempt(*command, cwd=None, **variables):
    environment = {key: value for key, value in os.environ.items() if not key.startswith(("MAKE", "MFLAGS"))}
    return subprocess.run(list(map(str, command)), cwd=cwd, env={**environment, **variables},
                          capture_output=True, text=True, timeout=600)


def call(*command, **keywords):
    done = attempt(*command, **keywords)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def make_in_stage(target, stage):
    """`-o all` keeps make from building, which would replace the program under the other tests."""
    call("make", "-o", "all", target, f"BUILD={Path(PROGRAM).parent}", f"DESTDIR={stage}", f"PREFIX={PREFIX}",
         f"LIBDIR={PREFIX}/lib64", cwd=ROOT)
    return Path(f"{stage}{PREFIX}")


def files_under(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    return make_in_stage("install", tmp_path_factory.mktemp("stage"))


def build_example(prefix, folder, static):
    flags = shlex.split(call("pkg-config", "--cflags", "--libs", *["--static"] * static, "wgheat",
                             PKG_CONFIG_PATH=str(prefix / "lib64/pkgconfig"),
                             PKG_CONFIG_SYSROOT_DIR=str(prefix.parents[1])))
    # The system's own folders are not in the stage.
    flags += [flag.replace(str(prefix.parents[1]), "") for flag in flags if flag.startswith("-L")]
    if static:
        flags[flags.index("-lwgheat")] = "-l:libwgheat.a"
    (folder / "clash.c").write_text("int pool_free, error_set, mesh_create;\n")
    call(*CC, "-std=c99", "-Wall", "-Wextra", "-Werror", prefix / "share/wgheat/docs/examples/controller.c",
         "clash.c", *flags, "-o", "controller", cwd=folder)
    return folder / "controller"


def test_installed_program_runs_the_demo(prefix, tmp_path):
    call(prefix / "bin/wgheat", "run", prefix / "share/wgheat/scenarios/bioheat.ini", cwd=tmp_path)
    assert json.loads((tmp_path / "output/bioheat/summary.json").read_text())["errors"]["l2"] < 1e-4
    assert (tmp_path / "output/bioheat/solution.pvd").exists()
    assert files_under(prefix / "share/wgheat/scenarios") >= {
        name for name in files_under(ROOT / "scenarios") if "output/" not in name}
    assert (prefix / "share/wgheat/tools/animate.py").exists()


@pytest.mark.parametrize("static", [False, True], ids=["shared", "static"])
def test_controller_holds_its_probe(prefix, tmp_path, static):
    program = build_example(prefix, tmp_path, static)
    assert ("libwgheat.so.0" in call("readelf", "-d", program)) != static
    rows = list(csv.DictReader(io.StringIO(call(program, 45, LD_LIBRARY_PATH=str(prefix / "lib64")))))
    assert float(rows[0]["temperature"]) == 37
    assert all(abs(float(row["temperature"]) - 45) < 0.1 for row in rows if float(row["time"]) >= 1000)
    # A heated disc of radius a inside a cold rim at 4 a: its centre rises by q a^2 (1 + 2 ln 4) / (4 k).
    assert float(rows[-1]["power"]) == pytest.approx(8 * 4 * 0.5 / (0.005**2 * (1 + 2 * 1.386294)), rel=1e-3)


@pytest.mark.parametrize("option, name", [("-D", "libwgheat.so"), ("-g", "libwgheat.a")])
def test_only_the_api_is_exported(prefix, option, name):
    lines = map(str.split, call("nm", option, "--defined-only", prefix / "lib64" / name).splitlines())
    assert {words[2] for words in lines if len(words) == 3} == API


@pytest.mark.parametrize("compiler, language, standard", [(CC, "c", "c99"), (["c++"], "c++", "c++98"),
                                                          (["c++"], "c++", "c++20")], ids=["c99", "98", "20"])
def test_header_stands_alone(prefix, tmp_path, compiler, language, standard):
    (tmp_path / "main").write_text("#include <wgheat/wgheat.h>\n#include <string.h>\n"
                                   "int main(void) { return strcmp(wgheat_version(), WGHEAT_VERSION); }\n")
    call(*compiler, "-x", language, f"-std={standard}", "-pedantic", "-Wall", "-Wextra", "-Werror", "main",
         "-I", prefix / "include", "-L", prefix / "lib64", "-lwgheat", cwd=tmp_path)
    call(tmp_path / "a.out", LD_LIBRARY_PATH=str(prefix / "lib64"))


def test_manuals_name_everything(prefix):
    page = (prefix / "share/man/man1/wgheat.1").read_text().replace("\\-", "-")
    assert set(re.findall(r"--[a-z]+", page)) == set(re.findall(r"--[a-z]+", call(PROGRAM, "--help")))
    assert API <= set(re.findall(r"wgheat_\w+", (ROOT / "docs/api.md").read_text()))


def test_plugin_is_installed_if_built(prefix):
    built = Path(PROGRAM).with_name("libwgheat-petsc.so").exists()
    assert (prefix / "lib64/wgheat/libwgheat-petsc.so").exists() == built


def test_uninstall_leaves_only_the_users_files(tmp_path):
    prefix = make_in_stage("install", tmp_path)
    (prefix / "share/wgheat/scenarios/mine.ini").touch()
    make_in_stage("uninstall", tmp_path)
    assert files_under(prefix) == {"share/wgheat/scenarios/mine.ini"}


def test_tarball_reproduces_itself(tmp_path):
    first = call("make", "dist", f"BUILD={tmp_path}", cwd=ROOT).strip()
    call("tar", "xf", first, cwd=tmp_path)
    tree = Path(first.removesuffix(".tar.gz"))
    (tree / "output/summary.json").touch()
    second = tree / call("make", "dist", "BUILD=build", cwd=tree).strip()
    with tarfile.open(first) as one, tarfile.open(second) as other:
        assert one.getnames() == other.getnames()
    assert "src/cli/main.c" in call("make", "-n", "install", "BUILD=build", cwd=tree)


def test_objects_follow_the_flags(tmp_path):
    def compiles(*settings):
        target = tmp_path / "src/base/error.o"
        return "src/base/error.c" in call("make", f"BUILD={tmp_path}", target, *settings, cwd=ROOT)
    assert [compiles(), compiles(), compiles("CPPFLAGS=-DNAME='\"a b\"'"), compiles()] == [1, 0, 1, 1]


def test_plain_make_names_the_missing_package(tmp_path):
    done = attempt("make", f"BUILD={tmp_path}", "HEADERS=stdio.h:libc6-dev absent.h:libabsent-dev", cwd=ROOT)
    assert done.returncode and "libabsent-dev" in done.stderr and "libc6-dev" not in done.stderr
    assert not list(tmp_path.rglob("*.o"))


class System:
    """A PATH on which apt-get and sudo only log their arguments, and packages `a` and `c` are installed."""

    def __init__(self, folder, user, tools=("apt-get", "sudo")):
        self.folder, self.log = folder, folder / "log"
        self.log.touch()
        scripts = {"id": f"echo {user}",
                   "dpkg-query": r"printf 'installed a \nconfig-files b \ninstalled c \n'",
                   "apt-get": f'echo "$DEBIAN_FRONTEND $*" >> {self.log}',
                   "sudo": f'echo sudo >> {self.log}; exec "$@"'}
        for name in ("id", "dpkg-query", *tools):
            (folder / name).write_text(f"#!/bin/sh\n{scripts[name]}\n")
            (folder / name).chmod(0o755)
        (folder / "env").symlink_to(shutil.which("env"))

    def install(self, *packages):
        done = attempt(ROOT / "tools/install_packages.sh", *packages, PATH=str(self.folder))
        return done.returncode, done.stdout + done.stderr, self.log.read_text().splitlines()


def test_nothing_missing_nothing_done(tmp_path):
    assert System(tmp_path, 1000).install("a", "b|c") == (0, "", [])


@pytest.mark.parametrize("user", [0, 1000])
def test_only_missing_packages_are_installed(tmp_path, user):
    status, said, log = System(tmp_path, user).install("a", "b", "d|e", "b")
    assert status == 0 and said.endswith(": b d\n")
    assert log.count("sudo") == (2 if user else 0)
    update, install = (line for line in log if line != "sudo")
    assert update.endswith(" update") and install.endswith(" b d")
    assert install.startswith("noninteractive") and "--no-install-recommends" in install


def test_without_sudo_or_apt_the_packages_are_named(tmp_path_factory):
    status, said, log = System(tmp_path_factory.mktemp("bare"), 1000, ["apt-get"]).install("a", "b")
    assert status == 1 and "no sudo" in said and "--no-install-recommends b\n" in said and not log
    status, said, log = System(tmp_path_factory.mktemp("other"), 0, []).install("a", "b")
    assert status == 0 and "no apt" in said and "a b" in said
