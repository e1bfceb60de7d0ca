"""What the tests of the program share."""
import csv
import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = str(Path(os.environ.get("WGHEAT", ROOT / "build/wgheat")).resolve())
SCENARIOS = ROOT / "scenarios"
SANITIZED = Path(PROGRAM).exists() and b"__asan_init" in Path(PROGRAM).read_bytes()


def gmsh_version():
    """The system's Gmsh, as (major, minor)."""
    import gmsh
    return gmsh.GMSH_API_VERSION_MAJOR, gmsh.GMSH_API_VERSION_MINOR


def leaves(tree, prefix=""):
    """A summary's values, by their dotted keys."""
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


class Driver:
    """Runs commands in a scratch folder, with results in its subfolder `out`."""

    def __init__(self, folder):
        self.folder = folder
        self.out = folder / "out"

    def command_line(self, command, scenario, *options, settings=()):
        """`scenario` is a Path, or a text that is saved as case.ini."""
        if isinstance(scenario, str):
            (self.folder / "case.ini").write_text(scenario)
            scenario = "case.ini"
        output = [] if command == "check" or "-o" in options else ["-o", str(self.out)]
        overrides = [word for setting in settings for word in ("--set", setting)]
        return [PROGRAM, command, str(scenario), *output, *map(str, options), *overrides]

    def call(self, command, scenario, *options, settings=(), status=0, **keywords):
        line = self.command_line(command, scenario, *options, settings=settings)
        done = subprocess.run(line, cwd=self.folder, capture_output=True, text=True, timeout=600, **keywords)
        assert done.returncode == status, f"exit {done.returncode}\n{done.stdout}\n{done.stderr}"
        return done

    def run(self, scenario, *options, settings=()):
        """A successful run's summary."""
        self.call("run", scenario, *options, settings=settings)
        return self.summary()

    def summary(self):
        return json.loads((self.out / "summary.json").read_text())

    def table(self, name):
        """A CSV file's columns as lists of numbers, with None for an empty cell."""
        with open(self.out / name, newline="", encoding="utf-8") as file:
            header, *rows = csv.reader(file)
        return {key: [float(row[i]) if row[i] else None for row in rows] for i, key in enumerate(header)}
