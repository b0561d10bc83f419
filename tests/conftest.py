import compileall
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from groupage.cli.main import main
from groupage.runtime.machine_code import EVERYTHING, compile_units

# No deadline and no speed check: the outcome of a test must not depend on the machine's load.
settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


def pytest_configure(config):
    """Compile before the workers start, so that no test pays for it or hears of it."""
    if not hasattr(config, "workerinput"):
        # Where Python is told to write no bytecode, each child process would parse it all again.
        compileall.compile_dir(Path(__file__).parents[1] / "groupage", quiet=2)
        compile_units(EVERYTHING, print)


class Finished(NamedTuple):
    status: int
    stdout: str
    stderr: str


@pytest.fixture
def groupage(capsys, monkeypatch):
    """Run the command in this process: `groupage("check", folder, plan).status`."""
    monkeypatch.setenv("GROUPAGE_TRACEBACK", "1")
    monkeypatch.setenv("COLUMNS", "120")

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Finished(stop.value.code, *capsys.readouterr())

    return run
