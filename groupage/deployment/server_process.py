"""Runs Prosody or ejabberd from a folder that `deploy init` wrote, as a child process."""

import os
import shutil
import socket
import sys
import time
from pathlib import Path
from typing import Final

from groupage.deployment.children import Child
from groupage.deployment.server_files import SETTINGS, Software
from groupage.ontology.errors import RunError

START_TIMEOUT: Final = 60
_ACCOUNTS_LOADED: Final = "groupage: accounts loaded"
_LOAD_ACCOUNTS: Final = (
    "true = ejabberd_auth:get_users() /= [] orelse "
    'ejabberd_piefxis:import_file("accounts.xml") == ok,'
    # Mnesia buffers its log, so a server that is killed soon afterwards would lose accounts.
    "ok = mnesia:sync_log(),"
    f'io:format("{_ACCOUNTS_LOADED}~n")'
)


def is_installed(software: Software) -> bool:
    return (
        shutil.which("prosody") is not None if software == "prosody" else bool(_erlang_libraries())
    )


def _erlang_libraries() -> list[str]:
    """The folders that hold ejabberd's Erlang application."""
    apps = (Path("/usr/lib").glob(f"{depth}ejabberd-*/ebin/ejabberd.app") for depth in ("", "*/"))
    return [str(app.parents[2]) for found in apps for app in found]


def is_listening(host: str, port: int) -> bool:
    try:
        socket.create_connection((host, port), timeout=1).close()
    except OSError:
        return False
    return True


class ServerProcess(Child):
    """It can be started again after `stop` or `kill`."""

    def __init__(self, folder: Path, host: str, port: int, log: Path) -> None:
        folder = folder.absolute()
        self.software: Software = (
            "ejabberd" if (folder / SETTINGS["ejabberd"]).exists() else "prosody"
        )
        self._address = (host, port)
        settings = str(folder / SETTINGS[self.software])
        if self.software == "prosody":
            command = ["prosody", "-F", "--config", settings]
            is_root = sys.platform != "win32" and os.geteuid() == 0
            environment = {"PROSODY_AS_ROOT": "yes"} if is_root else {}
        else:
            # Not through ejabberdctl, which would open Erlang's own ports to the network.
            command = ["erl", "-noinput", "-mnesia", "dir", '"spool"', "-s", "ejabberd"]
            command += ["-eval", _LOAD_ACCOUNTS]
            environment = {
                "ERL_LIBS": os.pathsep.join(_erlang_libraries()),
                "EJABBERD_CONFIG_PATH": settings,
                "EJABBERD_LOG_PATH": str(folder / "ejabberd.log"),
                # A dump would hold whatever is in memory, passwords included.
                "ERL_CRASH_DUMP_SECONDS": "0",
            }
        super().__init__(self.software, command, log, folder=folder, environment=environment)

    def start(self) -> None:
        """Return once it takes logins."""
        host, port = self._address
        if not is_installed(self.software):
            raise RunError(
                f"{self.software} is not installed. On Debian: apt install {self.software}"
            )
        if is_listening(host, port):
            raise RunError(
                f"Something already listens on {host}:{port}. Is this deployment up already?"
            )
        super().start()
        deadline = time.monotonic() + START_TIMEOUT
        while not self._is_ready():
            if not self.running or time.monotonic() > deadline:
                self.stop()
                raise RunError(f"{self.name} did not start: {self.last_words()}\nSee {self.log}.")
            time.sleep(0.02)

    def _is_ready(self) -> bool:
        loaded = self.software == "prosody" or _ACCOUNTS_LOADED in self.output()
        return loaded and is_listening(*self._address)
