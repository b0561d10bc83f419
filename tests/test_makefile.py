"""Which Python `make` builds its environment with. Nothing is installed: it runs with `-n`."""

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet

from tests.machine import require

ROOT = Path(__file__).parents[1]


@pytest.fixture
def make(tmp_path):
    """`make(target, {name: version})`, with only Pythons of those versions on the PATH."""
    program = shutil.which("make")
    require(program, "make")
    for name in ("Makefile", "pyproject.toml", "constraints.txt", "examples"):
        (tmp_path / name).symlink_to(ROOT / name)

    def run(target, pythons):
        for name, version in pythons.items():
            claim = f"import sys; sys.version_info = ({version.replace('.', ', ')})"
            (tmp_path / name).write_text(f'#!/bin/sh\nexec "{sys.executable}" -Sc "{claim}; $2"\n')
            (tmp_path / name).chmod(0o700)
        path = {"PATH": str(tmp_path)}
        command = [program, "-n", target]
        return subprocess.run(command, cwd=tmp_path, env=path, capture_output=True, text=True)

    return run


@pytest.mark.parametrize("version", ["3.10.19", "3.11.0", "3.13.9", "3.14.0", "3.14.1", "3.15.0"])
def test_it_takes_the_pythons_that_pip_takes_and_otherwise_says_what_to_install(make, version):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    fits = version in SpecifierSet(project["requires-python"])
    made = make("demo", {"python3": version})
    assert (made.returncode == 0) == fits
    assert ("Install Python 3.12" in made.stderr) != fits


def test_it_passes_over_a_python_that_is_too_new(make):
    pythons = {"python3": "3.14.2", "python3.13": "3.13.1", "python3.11": "3.11.9"}
    assert "python3.13 -m venv" in make("demo", pythons).stdout
    assert "python3.11 -m venv" in make("aioxmpp", pythons).stdout
