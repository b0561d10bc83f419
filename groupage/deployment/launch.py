"""Runs a whole deployment on this machine: its servers and every party, each as a process."""

import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Final

from groupage.deployment.children import Child
from groupage.deployment.config import AnyConfig, read_any_config
from groupage.deployment.page_address import address_in
from groupage.deployment.server_files import SETTINGS
from groupage.deployment.server_process import ServerProcess
from groupage.ontology.errors import InputError, RunError

WATCH_EVERY: Final = 0.05
BAD_INPUT: Final = 2
STARTED: Final = '"event": "started"'


def platform_file(deployment: Path) -> Path:
    file = deployment / "platform" / "platform.toml"
    if not file.is_file():
        raise InputError(
            f"{deployment} has no platform/platform.toml. Make a deployment with "
            "`groupage deploy init SCENARIO --out DIR`."
        )
    return file


class Deployment:
    """A folder that `deploy init` wrote. Making this starts nothing."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        files = [platform_file(folder)]
        files += sorted(folder.glob("carriers/*/carrier.toml"))
        files += sorted(folder.glob("shippers/*/shipper.toml"))
        self.configs: dict[Path, AnyConfig] = {file: read_any_config(file) for file in files}

    def servers(self) -> list[ServerProcess]:
        """The platform's, unless it is run elsewhere, and those of federated carriers."""
        found = []
        for file, config in self.configs.items():
            beside = self.folder if config.role == "platform" else file.parent
            for software, settings in SETTINGS.items():
                if (beside / software / settings).is_file():
                    owner = "" if config.role == "platform" else f"-{file.parent.name}"
                    log = self.folder / "logs" / f"{software}{owner}.log"
                    host = config.server.host or config.accounts.agent.partition("@")[2]
                    found.append(ServerProcess(beside / software, host, config.server.port, log))
        return found

    def party(self, file: Path, *options: str) -> Child:
        config = self.configs[file]
        label = "platform" if config.role == "platform" else f"{config.role}-{file.parent.name}"
        command = [sys.executable, "-P", "-m", "groupage", config.role, str(file.absolute())]
        return Child(label, [*command, *options], self.folder / "logs" / f"{label}.log")


def run_deployment(deployment: Deployment, out: Path | None, tell: Callable[[str], None]) -> str:
    """Run until the platform ends; with `out`, it plans once. Returns what the platform wrote."""
    first, *others = deployment.configs
    platform = deployment.party(first, *(["--once", "--out", str(out)] if out else []))
    servers, members = deployment.servers(), [deployment.party(file) for file in others]
    with ExitStack() as running:
        for child in (*servers, platform, *members):
            running.enter_context(child)
            tell(f"Started {child.name}; its log is {child.log}")
        # They wind up side by side, before each is waited for in turn.
        for party in (platform, *members):
            running.callback(party.ask_to_stop)
        views = (config.view for config in deployment.configs.values())
        parties = zip((platform, *members), views, strict=True)
        unseen = [party for party, view in parties if not out and (not view or view.enabled)]
        while platform.status != 0:
            for party in list(unseen):
                if page := address_in(party.output()):
                    unseen.remove(party)
                    tell(f"The page of {party.name} is at {page}")
            for child in (*servers, platform):
                if child.status or (child.status == 0 and child is not platform):
                    raise _failure(child)
            for member in [member for member in members if not member.running]:
                # One that is ousted later has the same status as one whose files are wrong.
                if out or (member.status == BAD_INPUT and STARTED not in member.output()):
                    raise _failure(member)
                members.remove(member)
                tell(f"{member.name} has stopped, and the rest go on. See {member.log}")
            time.sleep(WATCH_EVERY)
        return platform.output()


def _failure(child: Child) -> InputError | RunError:
    status = child.status or 0
    why = f"it was killed by signal {-status}." if status < 0 else child.last_words()
    kind = InputError if status == BAD_INPUT else RunError
    return kind(f"{child.name} stopped: {why}\nIts log is {child.log}.")
